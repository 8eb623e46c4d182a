"""The playback window: a run's arms, EEG and paths at any moment, with any decoder."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from reachlab.signals.ticks import TICK_RATE
from reachlab.stage.view import StageView
from reachlab.storage.session import RunRecord, SessionRecord
from reachlab.ui.models import wording
from reachlab.ui.models.traces import SECONDS
from reachlab.ui.models.worker import Worker
from reachlab.ui.playback import work
from reachlab.ui.playback.player import Player
from reachlab.ui.playback.reel import Reel
from reachlab.ui.playback.scores import ScoresCard
from reachlab.ui.widgets.basics import Choice, Label, button, placeholder
from reachlab.ui.widgets.file_dialogs import ask_for_file
from reachlab.ui.widgets.layout import STRETCH, column, holder, row
from reachlab.ui.widgets.signal_plots import SignalPlots
from reachlab.ui.widgets.windows import Sheet


def open_playback(parent: QWidget, folder: Path) -> "PlaybackWindow":
    window = PlaybackWindow(parent.window(), folder)
    window.show()
    return window


class PlaybackWindow(Sheet):
    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(parent, parent.size())
        self.setWindowTitle(f"Playback of {folder.parent.name}, {folder.name}")
        self._folder = folder
        self._scratch = tempfile.TemporaryDirectory(prefix="reachlab-", ignore_cleanup_errors=True)
        self._worker = Worker(self)
        self.reel: Reel | None = None
        self.runs = Choice("Run")
        self.decoders = Choice("Decoder", [("As recorded", None)])
        self.simulated = Label("Simulated", "simulated")
        self.simulated.hide()
        self.plots = SignalPlots(without_paths="This session has no movement to show.")
        self.view, self.scores, self.player = StageView(), ScoresCard(), Player()
        self.message = placeholder("Opening the session…")
        self._lay_out()

        # However fast the scrubber moves, only its last place is drawn.
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._draw)
        self.player.scrubber.valueChanged.connect(lambda: self._redraw.start())
        self.plots.eeg.out_of_date.connect(self._redraw.start)
        self.runs.activated.connect(self._choose_run)
        self.decoders.activated.connect(self._load)
        # The space bar stays with a session that may be running.
        QShortcut(QKeySequence("P"), self, self.player.toggle)
        self._worker.done.connect(self._take)
        self._worker.failed.connect(self._take)
        self._worker.start(partial(work.read_contents, folder))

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
        self._worker.stop()
        self._scratch.cleanup()

    def _show_contents(self, record: SessionRecord) -> None:
        for number, run in enumerate(record.runs, 1):
            self.runs.addItem(_name(run), number)
        for entry in record.decoders:
            self.decoders.addItem(f"What if: {entry.file}", str(self._folder / entry.file))
        self.runs.setCurrentIndex(len(record.runs) - 1)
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
        decoder = Path(chosen) if (chosen := self.decoders.currentData()) else None
        self._take("Decoding the run again…" if decoder else "Reading the run…")
        arguments = (self._folder, self.runs.currentData(), decoder, Path(self._scratch.name))
        self._worker.start(partial(work.load_reel, *arguments))

    def _take(self, answer: SessionRecord | Reel | str) -> None:
        if isinstance(answer, SessionRecord):
            self._show_contents(answer)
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
        self.plots.scores.name_axis(reel.protocol)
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
