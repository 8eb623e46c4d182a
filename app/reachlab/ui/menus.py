"""The menu bar. Nothing in it opens a dialog that could block a run."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from reachlab import __version__
from reachlab.analysis.pages.blocks import DISCLAIMER
from reachlab.engine.clients import commands
from reachlab.engine.clients.commands import Command
from reachlab.engine.clients.updates import Notice
from reachlab.limits import SMALLEST_SCREEN
from reachlab.preferences import Theme
from reachlab.ui.models.next_step import Page, Step
from reachlab.ui.theme import apply_theme
from reachlab.ui.widgets.basics import as_tooltip
from reachlab.ui.widgets.file_dialogs import ask_for_folder
from reachlab.ui.widgets.transport import KEYS

if TYPE_CHECKING:
    from reachlab.ui.window import MainWindow

_SESSION: tuple[tuple[str, Command], ...] = (
    ("&Start run", commands.StartRun()),
    ("&Pause", commands.Pause()),
    ("&Resume", commands.Resume()),
    ("S&top run", commands.StopRun()),
    ("Pr&actice run", commands.StartPractice()),
    ("S&kip run", commands.SkipRun()),
    ("Repeat &last run", commands.RepeatRun()),
    ("&Calibrate", commands.Calibrate()),
)


_THEMES: dict[Theme, str] = {
    "light": "&Light theme",
    "dark": "&Dark theme",
    "desktop": "&Theme of the desktop",
}
_ZOOMS = (1.0, 1.25, 1.5, 2.0)


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._obstacles: dict[QAction, Callable[[], str]] = {}
        self._file(self._menu("&File"))
        self._session(self._menu("&Session"))
        self._view(self._menu("&View"))
        self._tools(self._menu("&Tools"))
        self._add(self._menu("&Help"), "&About Reachlab", self._about)
        window.engine.changed.connect(self._refresh)
        self._refresh()

    def _file(self, menu: QMenu) -> None:
        window, people = self._window, self._window.participant_page
        self._add(menu, "&New participant…", people.create_participant, "Ctrl+N", self._in_session)
        self._add(menu, "Choose the &study folder…", people.ask_for_study, "", self._in_session)
        menu.addSeparator()
        self._add(menu, "&Open a recording…", self._open_recording, "Ctrl+O")
        review = partial(self._ask, "A session, a participant or a study", window.open_in_review)
        self._add(menu, "&Review a session or study…", review)
        self._add(menu, "&Play back a session…", partial(self._ask, "A session", self._play_back))
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _session(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&Next step", window.transport.main.click, "Ctrl+Return")
        menu.addSeparator()
        for text, command in _SESSION:
            # The transport owns these keys, so the menu only names them.
            named = f"{text}\t{KEYS.get(type(command), '')}".rstrip()
            take = partial(window.take_step, Step("", command))
            self._add(menu, named, take, "", self._refusal(type(command)))
        menu.addSeparator()
        self._add(menu, "&Write notes", self._write_notes, "Ctrl+T", self._no_session)
        self._add(menu, "&End session…", window.ask_to_end, "", self._refusal(commands.EndSession))

    def _view(self, menu: QMenu) -> None:
        window = self._window
        for page in Page:
            self._add(menu, page.name.capitalize(), partial(window.go_to, page), f"Ctrl+{page + 1}")
        menu.addSeparator()
        themes = QActionGroup(self)
        for theme, text in _THEMES.items():
            action = self._add(menu, text, partial(self._choose_theme, theme), "", self._in_run)
            themes.addAction(action).setCheckable(True)
            action.setChecked(theme == window.setup.preferences.theme)
        menu.addSeparator()
        zooms, present = QActionGroup(self), window.setup.preferences.zoom
        for zoom in _ZOOMS:
            choose, obstacle = partial(self._zoom, zoom), partial(self._too_large, zoom, present)
            action = self._add(menu, f"Size {zoom:.0%}", choose, "", obstacle)
            zooms.addAction(action).setCheckable(True)
            action.setChecked(zoom == present)

    def _tools(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&Edit the protocol…", window.protocol_page.choice.edit)
        tone = partial(window.engine.send, commands.PlayTestTone())
        self._add(menu, "Play a test t&one", tone, "", self._refusal(commands.PlayTestTone))
        self._add(menu, "&Timing check…", window.protocol_page.room.open_timing_check)

    def _menu(self, title: str) -> QMenu:
        menu = self._window.menuBar().addMenu(title)
        menu.setToolTipsVisible(True)
        return menu

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        key: str = "",
        obstacle: Callable[[], str] | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: act())
        if obstacle is not None:
            self._obstacles[action] = obstacle
        return action

    def _refusal(self, command: type[Command]) -> Callable[[], str]:
        return partial(self._window.engine.refusal, command)

    def _in_session(self) -> str:
        return "End the session first." if self._window.engine.session else ""

    def _no_session(self) -> str:
        return "" if self._window.engine.session else "Begin a session first."

    def _in_run(self) -> str:
        """Restyling can hold the window up for long enough to pause a run."""
        session = self._window.engine.session
        return "Pause the run first." if session and session.activity == "running" else ""

    def _choose_theme(self, theme: Theme) -> None:
        apply_theme(theme)
        self._window.setup.remember(theme=theme)

    def _too_large(self, zoom: float, present: float) -> str:
        fits = self._window.screen().size().width() * present >= SMALLEST_SCREEN[0] * zoom
        return "" if fits or zoom <= present else "The window would not fit on this monitor."

    def _zoom(self, zoom: float) -> None:
        setup = self._window.setup
        if setup.remember(zoom=zoom):
            setup.noticed.emit(Notice("info", "The size changes when Reachlab next starts."))

    def _write_notes(self) -> None:
        self._window.go_to(Page.RUN)
        self._window.run_page.notes.editor.setFocus()

    def _refresh(self) -> None:
        for action, obstacle in self._obstacles.items():
            reason = obstacle()
            action.setEnabled(not reason)
            action.setToolTip(as_tooltip(reason))

    def _ask(self, title: str, chosen: Callable[[Path], None]) -> None:
        ask_for_folder(self._window, title, self._window.setup.study, chosen)

    def _open_recording(self) -> None:
        from reachlab.ui.opening.window import RecordingDialog

        window = self._window
        dialog = RecordingDialog(window, window.engine, window.setup)
        dialog.play_requested.connect(self._use_as_source)
        dialog.imported.connect(window.open_in_review)
        dialog.show()
        dialog.ask_for_files()

    def _use_as_source(self, recording: Path) -> None:
        window = self._window
        if not window.engine.session:
            window.electrodes_page.source.adopt(str(recording))
            window.go_to(Page.ELECTRODES)
        window.take_step(Step("", commands.Connect(str(recording))))

    def _play_back(self, folder: Path) -> None:
        from reachlab.ui.playback.window import open_playback

        open_playback(self._window, folder)

    def _about(self) -> None:
        box = QMessageBox(self._window)
        box.setWindowTitle("About Reachlab")
        box.setIconPixmap(self._window.windowIcon().pixmap(56, 56))
        box.setText(f"Reachlab {__version__}")
        box.setInformativeText(
            "EEG experiments in which a person steers virtual arms by imagining the movement."
            f"\n\n{DISCLAIMER}"
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setModal(False)
        box.show()
