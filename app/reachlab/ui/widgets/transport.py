"""The bar under every page: where the session is, the next step, and the keys that run it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QPlainTextEdit

from reachlab.engine.clients.commands import Command, Pause, Resume, SetFast, StartRun, StopRun
from reachlab.engine.clients.updates import Notice
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.next_step import Errand, Page, Step, next_step
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import CheckBox, ShortLabel, button, refuse, set_hint
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.layout import column, row

KEYS: dict[type[Command], str] = {StartRun: "F5", Pause: "Space", Resume: "Space", StopRun: "F8"}

_GUIDANCE = {
    Page.PARTICIPANT: "Who is taking part?",
    Page.ELECTRODES: "Connect the EEG, and check every electrode",
    Page.PROTOCOL: "Choose what to run",
    Page.RUN: "No session is under way",
    Page.REVIEW: "No session is under way",
}


class Transport(QFrame):
    step_taken = Signal(Step)

    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        super().__init__()
        self._engine, self._setup = engine, setup
        self._page = Page.PARTICIPANT
        self.setObjectName("transport")
        self.headline = ShortLabel(role="heading")
        self.detail = ShortLabel(role="muted")
        self.fast = CheckBox("Fast-forward")
        set_hint(self.fast, "Run the simulator or a recording faster than real time, in silence.")
        self.fast.clicked.connect(lambda on: engine.send(SetFast(on)))
        self._hold = CommandButton(
            engine, _keyed("Hold rest", Pause), Pause(), "Stop the rest's countdown."
        )
        self._stop = CommandButton(
            engine, _keyed("Stop run", StopRun), StopRun(), "End this run now. Its file is kept."
        )
        self._hold.setProperty("role", "transport")
        self._stop.setProperty("role", "transport")
        self.main = button("", lambda: self.step_taken.emit(self._step()), "main")

        line = row(self.fast, self._hold, self._stop, self.main, spacing=12)
        line.insertLayout(0, column(self.headline, self.detail, spacing=1), 1)
        line.setContentsMargins(16, 8, 12, 8)
        self.setLayout(line)
        self._keys = [self._bind(KEYS[command], command) for command in (StartRun, StopRun)]
        self._space = self._bind(KEYS[Pause], self._pause_or_resume)
        engine.changed.connect(self._refresh)
        setup.changed.connect(self._refresh)
        self._refresh()

    def set_page(self, page: Page) -> None:
        self._page = page
        self._refresh()

    def _step(self) -> Step:
        if self._engine.state == "dead":
            return Step("Restart the engine", Errand.RESTART_ENGINE)
        step = next_step(self._page, self._engine.status, self._setup)
        if isinstance(step.action, Command) and self._engine.obstacle:
            return Step(step.label, step.action, self._engine.obstacle)
        return step

    def _refresh(self) -> None:
        status, session, step = self._engine.status, self._engine.session, self._step()
        self.main.setText(_keyed(step.label, type(step.action)))
        refuse(self.main, step.obstacle, "Ctrl+Enter")
        if session:
            self.headline.setText(wording.headline(session))
            self.detail.setText(step.obstacle or wording.time_left(session))
        else:
            self.headline.setText(_GUIDANCE[self._page])
            self.detail.setText(
                step.obstacle or self._engine.obstacle or "Nothing is being recorded"
            )
        self.fast.setVisible(status.can_be_fast)
        self.fast.setChecked(status.fast)
        self._hold.setVisible(bool(session and session.activity == "resting"))
        self._stop.setVisible(bool(session))
        for key in self._keys:
            key.setEnabled(bool(session))
        # With nothing to pause, the space bar is left to buttons and check boxes.
        self._space.setEnabled(bool(session and session.activity not in ("waiting", "finished")))

    def _pause_or_resume(self) -> Command:
        session = self._engine.session
        return Resume() if session and session.activity == "paused" else Pause()

    def _bind(self, key: str, make_command: Callable[[], Command]) -> QShortcut:
        shortcut = QShortcut(QKeySequence(key), self)
        shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
        shortcut.setAutoRepeat(False)
        shortcut.activated.connect(lambda: self._press(make_command()))
        return shortcut

    def _press(self, command: Command) -> None:
        focus = QApplication.focusWidget()
        if isinstance(focus, QLineEdit | QPlainTextEdit) and not focus.isReadOnly():
            return
        if reason := self._engine.refusal(type(command)):
            self._engine.noticed.emit(Notice("info", reason))
        else:
            self.step_taken.emit(Step("", command))


def _keyed(label: str, action: type) -> str:
    return f"{label}  ({KEYS[action]})" if action in KEYS else label
