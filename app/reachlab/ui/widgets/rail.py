"""The five steps down the window's side, each with a word on where it stands."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QFrame

from reachlab.analysis.pages.blocks import DISCLAIMER
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.next_step import Page
from reachlab.ui.models.setup import Setup
from reachlab.ui.theme import app_icon
from reachlab.ui.widgets.basics import Button, Label, ShortLabel, set_hint, set_role
from reachlab.ui.widgets.layout import STRETCH, column, row


class StepButton(Button):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._number = str(page + 1)
        self._disc = Label(self._number, "step")
        self._disc.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._summary = ShortLabel()
        name = page.name.capitalize()
        words = column(STRETCH, Label(name, "heading"), self._summary, STRETCH, spacing=1)
        line = row(self._disc, spacing=10)
        line.addLayout(words, 1)
        line.setContentsMargins(9, 0, 4, 0)
        self.setLayout(line)
        self.setCheckable(True)
        self.setAccessibleName(name)
        set_hint(self, f"Ctrl+{self._number}")

    def show_state(self, summary: str, done: bool, poor: bool = False) -> None:
        self._summary.setText(summary)
        self._disc.setText("!" if poor else "✓" if done else self._number)
        set_role(self._disc, "step_poor" if poor else "step_done" if done else "step")


class Rail(QFrame):
    chosen = Signal(int)

    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        super().__init__()
        self._engine, self._setup = engine, setup
        self.setObjectName("rail")
        self.setFixedWidth(184)
        self.steps = {page: StepButton(page) for page in Page}
        group = QButtonGroup(self)
        for page, step in self.steps.items():
            group.addButton(step, page)
        group.idClicked.connect(self.chosen)

        logo = Label()
        logo.setPixmap(app_icon().pixmap(28, 28))
        brand = row(logo, Label("Reachlab", "title"), STRETCH)
        brand.setContentsMargins(8, 6, 0, 14)
        self.simulated = Label("Simulated", "simulated")
        self.simulated.setAlignment(Qt.AlignmentFlag.AlignCenter)
        set_hint(self.simulated, "This EEG comes from the simulated participant, not a person.")
        self.no_sound = Label("No sound. Cues are shown as text.", "warning", wrap=True)
        disclaimer = Label(DISCLAIMER, wrap=True)
        disclaimer.setContentsMargins(6, 0, 0, 0)
        layout = column(brand, column(*self.steps.values(), spacing=2), STRETCH)
        for widget in (self.simulated, self.no_sound, disclaimer):
            layout.addWidget(widget)
        layout.setContentsMargins(8, 12, 8, 14)
        self.setLayout(layout)
        engine.changed.connect(self._refresh)
        setup.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        status, setup = self._engine.status, self._setup
        stream, session = status.stream, status.session
        self.simulated.setVisible(bool(stream and stream.simulated))
        self.no_sound.setVisible(bool(status.sound_problem))
        set_hint(self.no_sound, status.sound_problem or "")

        steps = self.steps
        steps[Page.PARTICIPANT].show_state(
            setup.participant or "Not chosen", bool(setup.participant)
        )
        quality = [
            v.status
            for v in self._engine.verdicts.values()
            if v.name not in status.montage.excluded
        ]
        electrodes = _summarise(quality) if stream else "Not connected"
        steps[Page.ELECTRODES].show_state(electrodes, bool(stream), poor="bad" in quality)
        protocol = setup.protocol.name if setup.protocol else "Has a mistake"
        steps[Page.PROTOCOL].show_state(protocol, bool(session))
        steps[Page.RUN].show_state(
            wording.place(session) if session else "No session",
            bool(session and session.activity == "finished"),
        )
        recorded = session.runs_recorded if session else 0
        steps[Page.REVIEW].show_state(
            f"{wording.count(recorded, 'run')} recorded" if recorded else "Any session", False
        )


def _summarise(quality: Sequence[str]) -> str:
    for poor in ("bad", "fair"):
        if poor in quality:
            return f"{quality.count(poor)} {poor} of {len(quality)}"
    return f"{len(quality)} good" if quality else "Connected"
