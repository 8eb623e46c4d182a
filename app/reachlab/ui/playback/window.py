"""The playback window: a run's arms, EEG and paths at any moment, with any decoder."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from reachlab.signals.ticks import TICK_RATE
from reachlab.stage.view import StageView
from reachlab.storage.session import RunRecord, SessionRecord
from reachlab.ui.dialogs.paths import ask_for_file
from reachlab.ui.models import wording
from reachlab.ui.models.jobs import Jobs
from reachlab.ui.models.traces import SECONDS
from reachlab.ui.playback.player import Player
from reachlab.ui.playback.reel import Reel
from reachlab.ui.playback.scores import ScoresCard
from reachlab.ui.widgets.basics import (
    STRETCH,
    Choice,
    Label,
    button,
    column,
    holder,
    placeholder,
    row,
)
from reachlab.ui.widgets.signal_plots import SignalPlots


def open_playback(parent: QWidget, folder: Path, file: str = "") -> "PlaybackWindow":
    """Start at the run that is in `file`, or else at the last."""
    window = PlaybackWindow(parent.window(), folder, file)
    window.show()
    return window


class PlaybackWindow(QWidget):
    def __init__(self, parent: QWidget, folder: Path, file: str) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(f"Playback of {folder.parent.name}, {folder.name}")
        self.setObjectName("pages")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._folder, self._asked = folder, 0
        self._scratch = tempfile.TemporaryDirectory(prefix="reachlab-", ignore_cleanup_errors=True)
        self._jobs = Jobs(self)
        self.reel: Reel | None = None
        self.runs = Choice("Run")
        self.decoders = Choice("Decoder", [("As recorded", None)])
        self.simulated = Label("Simulated", "simulated")
        self.simulated.hide()
        self.plots = SignalPlots(without_paths="This session has no movement to show.")
        self.view, self.scores, self.player = StageView(), ScoresCard(), Player()
        self.message = placeholder("Opening the session…")
        self._lay_out()
        self.resize(parent.size())

        # However fast the scrubber moves, only its last place is drawn.
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._draw)
        self.player.scrubber.valueChanged.connect(lambda: self._redraw.start())
        self.plots.eeg.out_of_date.connect(self._redraw.start)
        self.runs.activated.connect(self._choose_run)
        self.decoders.activated.connect(self._load)
        # The space bar stays with a session that may be running.
        QShortcut(QKeySequence("P"), self, self.player.toggle)
        job = partial(_read_contents, folder)
        self._jobs.submit(job, partial(self._show_contents, file), self.message.setText)

    def _lay_out(self) -> None:
        for choice in (self.runs, self.decoders):
            choice.setMinimumWidth(260)
        browse = button("Another decoder…", self._ask_for_decoder)
        top = row(Label("Run"), self.runs, Label("  Decoder"), self.decoders, browse, STRETCH)
        top.addWidget(self.simulated)
        side = column(spacing=12)
        side.addWidget(self.view, 5)
        side.addWidget(self.scores, 4)
        body = row(spacing=12)
        body.addWidget(self.plots, 7)
        body.addLayout(side, 5)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.message)
        self._pages.addWidget(holder(body))
        content = column(top, spacing=10)
        content.addWidget(self._pages, 1)
        content.setContentsMargins(12, 10, 12, 12)
        layout = column(self.player, spacing=0)
        layout.insertLayout(0, content, 1)
        self.setLayout(layout)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.reel = None
        self._jobs.abandon()
        self._scratch.cleanup()

    def _show_contents(self, file: str, record: SessionRecord) -> None:
        for number, run in enumerate(record.runs, 1):
            self.runs.addItem(_name(run), number)
        for entry in record.decoders:
            self.decoders.addItem(f"What if: {entry.file}", str(self._folder / entry.file))
        files = [run.file for run in record.runs]
        self.runs.setCurrentIndex(files.index(file) if file in files else len(files) - 1)
        self.simulated.setVisible(record.simulated)
        self._load()

    def _ask_for_decoder(self) -> None:
        ask_for_file(self, "Open a decoder", self._folder, "Decoders (*.npz)", self._take_decoder)

    def _take_decoder(self, file: Path) -> None:
        if self.decoders.findData(str(file)) < 0:
            self.decoders.addItem(f"What if: {file.parent.name}/{file.name}", str(file))
        self.decoders.setCurrentIndex(self.decoders.findData(str(file)))
        self._load()

    def _choose_run(self) -> None:
        self.player.scrubber.setValue(0)
        self._load()

    def _load(self) -> None:
        if not self.runs.count():
            return
        self._asked += 1
        decoder = Path(chosen) if (chosen := self.decoders.currentData()) else None
        self._take(self._asked, "Decoding the run again…" if decoder else "Reading the run…")
        arguments = (self._folder, self.runs.currentData(), decoder, Path(self._scratch.name))
        answer = partial(self._take, self._asked)
        self._jobs.submit(partial(_load_reel, *arguments), answer, answer)

    def _take(self, asked: int, answer: Reel | str) -> None:
        if asked != self._asked:
            return
        self.reel = reel = answer if isinstance(answer, Reel) else None
        self.player.show_reel(reel)
        self._pages.setCurrentIndex(reel is not None)
        if reel is None:
            self.message.setText(str(answer))
            return
        self.plots.set_stream(reel.stream)
        self.plots.set_arms(reel.protocol.sides if reel.protocol else ())
        self.plots.plot_scores(reel.plots_scores)
        self.scores.show_reel(reel)
        self.player.scrubber.setFocus()
        self._redraw.start()

    def _draw(self) -> None:
        reel, trace, tick = self.reel, self.plots.trace, self.player.scrubber.value()
        if reel is None or trace is None:
            return
        stop = round(tick / TICK_RATE * trace.sfreq) + 1
        first = max(0, stop - round(SECONDS * trace.sfreq))
        trace.add(reel.samples(trace.count if first <= trace.count <= stop else first, stop))
        trace.marks.clear()
        trace.marks.extend(reel.marks_between(trace.now - SECONDS, trace.now))
        ticks = np.arange(max(0, tick - round(SECONDS * TICK_RATE)), tick + 1)
        movement = self.plots.movement
        movement.seconds, movement.metres = ticks / TICK_RATE, reel.metres[ticks]
        if reel.plots_scores and (scores := reel.scores(ticks)):
            self.plots.scores.add(scores)
        elif self.plots.scores.curves:
            self.plots.scores.set_labels(())
        self.plots.draw(reel.excluded)
        self.view.show_scene(reel.scene(tick))


def _name(run: RunRecord) -> str:
    if run.position is None:
        return "Practice"
    mode = wording.mode_name(run.mode, run.assistance, bool(run.sham), run.kind)
    name = f"{run.position + 1}: {mode}"
    return name if run.counts else f"{name} (does not count)"


# These import where they run, so that the window never pays for the decoders' libraries.


def _read_contents(folder: Path) -> SessionRecord:
    from reachlab.ui.playback.loading import read_contents

    return read_contents(folder)


def _load_reel(folder: Path, number: int, decoder: Path | None, scratch: Path) -> Reel:
    from reachlab.ui.playback.loading import load_reel

    return load_reel(folder, number, decoder, scratch)
