"""File > Open: look into recordings, then play one, calibrate from them, or review them."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QStackedWidget, QWidget

from reachlab.analysis.contents import Contents
from reachlab.analysis.results import CalibrationResult
from reachlab.engine.clients.commands import Connect
from reachlab.errors import InputError
from reachlab.storage.participants import check_pseudonym
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.opening.files import FilesCard
from reachlab.ui.opening.outcome import OutcomeCard
from reachlab.ui.opening.recordings import Recordings
from reachlab.ui.opening.trials import TrialsCard
from reachlab.ui.widgets.basics import Card, Label, button, refuse
from reachlab.ui.widgets.file_dialogs import RECORDINGS, ask_for_files
from reachlab.ui.widgets.layout import STRETCH, column, holder, row
from reachlab.ui.widgets.windows import Sheet

_SIZE = QSize(1080, 620)
_STEPS = 1000
_BUSY = {"calibrating": "Calibrating…", "importing": "Adding them to the participant…"}


class RecordingDialog(Sheet):
    play_requested = Signal(Path)
    imported = Signal(Path)
    """The folder of the new session."""

    def __init__(self, parent: QWidget, engine: EngineClient, setup: Setup) -> None:
        super().__init__(parent, _SIZE)
        self.setWindowTitle("Open recordings")
        self._engine, self._setup = engine, setup
        self.recordings = Recordings(self)
        self.files = FilesCard(self.recordings, self.ask_for_files)
        self.trials = TrialsCard(self.recordings)
        self.outcome: OutcomeCard | None = None
        self._right = QStackedWidget()
        self._right.addWidget(self.trials)
        cards = row(spacing=10)
        cards.addWidget(self.files, 1)
        cards.addWidget(self._right, 1)
        layout = column(self._actions(), spacing=10)
        layout.insertLayout(0, cards, 1)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)

        self.recordings.changed.connect(self._show_recordings)
        self.recordings.worker.changed.connect(self._show_progress)
        self.recordings.calibrated.connect(self._show_outcome)
        self.recordings.imported.connect(self._hand_over)
        self.recordings.failed.connect(self.problem.say)
        for signal in (engine.changed, self.trials.changed, self.files.table.itemSelectionChanged):
            signal.connect(self._refresh)
        self._show_recordings()

    def _actions(self) -> Card:
        self.problem, self.advice = Label(role="error", wrap=True), Label(role="muted", wrap=True)
        self.problem.hide()
        self._bar = QProgressBar(textVisible=False)
        self._cancel = button("Cancel", self.recordings.cancel)
        self._progress = holder(row(self._bar, self._cancel))
        self._play = button("Play as the source", self._request_play)
        self._calibrate = button("Calibrate a decoder", self._begin_calibration, "primary")
        self.participant = QLineEdit(self._setup.participant, placeholderText="Pseudonym")
        self.participant.setAccessibleName("Participant")
        self.participant.setFixedWidth(120)
        self.participant.textEdited.connect(self._refresh)
        self._review = button("Add for review", self._begin_import)
        review = row(Label("Participant"), self.participant, self._review)
        self._close = button("Close", self.close)
        buttons = row(self._play, self._calibrate, STRETCH, review, STRETCH, self._close)
        card = Card()
        card.add(self.problem, self.advice, self._progress, buttons)
        return card

    def ask_for_files(self) -> None:
        start = self.files.chosen.parent if self.files.chosen else self._setup.study
        ask_for_files(self, "Open recordings", start, RECORDINGS, self.add_files)

    def add_files(self, paths: Iterable[Path]) -> None:
        if self._busy:
            self.problem.say("Add the files again when this work has ended.")
            return
        self.problem.hide()
        self._show_trials()
        self.recordings.add(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.recordings.activity == "importing":
            event.ignore()
        else:
            self.recordings.cancel()

    @property
    def _busy(self) -> str:
        return _BUSY.get(self.recordings.activity, "")

    def _show_recordings(self) -> None:
        self._bar.setRange(0, 0)
        self.files.refresh(self._busy)
        self.trials.refresh()
        self._refresh()

    def _refresh(self) -> None:
        busy, chosen = self._busy, self.files.chosen
        unready = busy or self._lacking()
        if not (busy and self._bar.maximum()):
            self.advice.say(unready)
        self._progress.setVisible(bool(busy))
        self._cancel.setVisible(self.recordings.activity == "calibrating")
        refuse(self.trials, busy)
        refuse(self._close, busy if self.recordings.activity == "importing" else "")
        playable = chosen is not None and isinstance(self.recordings.files[chosen], Contents)
        reason = self._engine.refusal(Connect) if playable else "Choose a file that can be read."
        refuse(
            self._play, busy or reason, "Send the chosen file through Reachlab as if it were live."
        )
        refuse(self._calibrate, unready, "Train on these trials, and test on those left out.")
        nobody = "" if self.participant.text().strip() else "Give the participant's pseudonym."
        if not unready and not self.trials.request().are_reaches:
            nobody = "Review takes cued reaches. Label the events with directions, such as -x."
        refuse(self._review, unready or nobody, "They become the participant's next session.")

    def _lacking(self) -> str:
        files = self.recordings.files
        if self.recordings.activity == "reading":
            return "Reading…"
        if not files:
            return "Add one recording or several."
        for path, found in files.items():
            if isinstance(found, str):
                return f"{path.name} cannot be read. Choose it to see why, or remove it."
        try:
            self.trials.request()
        except InputError as error:
            return str(error)
        return ""

    def _request_play(self) -> None:
        self.play_requested.emit(self.files.chosen)
        self.close()

    def _begin_calibration(self) -> None:
        self.problem.hide()
        self._show_trials()
        self.recordings.calibrate(self.trials.request())

    def _begin_import(self) -> None:
        self.problem.hide()
        try:
            pseudonym = check_pseudonym(self.participant.text())
        except InputError as error:
            self.problem.say(str(error))
        else:
            self.recordings.add_to_participant(self._setup.study, pseudonym, self.trials.request())

    def _show_progress(self) -> None:
        worker = self.recordings.worker
        if self._busy and worker.fraction:
            self._bar.setRange(0, _STEPS)
            self._bar.setValue(round(worker.fraction * _STEPS))
            self.advice.say(f"{worker.doing}…")

    def _show_outcome(self, decoder: bytes, result: CalibrationResult) -> None:
        channels = self.recordings.readable[0].info.channels
        self.outcome = OutcomeCard(decoder, result, channels, self._setup.study, self._show_trials)
        self._right.setCurrentIndex(self._right.addWidget(self.outcome))

    def _show_trials(self) -> None:
        if self.outcome is not None:
            self._right.removeWidget(self.outcome)
            self.outcome.deleteLater()
            self.outcome = None

    def _hand_over(self, session: Path) -> None:
        self.imported.emit(session)
        self.close()
