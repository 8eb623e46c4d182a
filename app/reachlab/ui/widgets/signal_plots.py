"""The EEG above the hands' paths, as the Run page and playback both show them."""

from collections.abc import Collection

import numpy as np
from PySide6.QtWidgets import QWidget

from reachlab.signals.stream import StreamInfo
from reachlab.ui.models.traces import PATHS, EegTrace, MovementTrace
from reachlab.ui.widgets.basics import Card, placeholder
from reachlab.ui.widgets.eeg_plot import EegPlot
from reachlab.ui.widgets.layout import column, row
from reachlab.ui.widgets.plots import legend_entry
from reachlab.ui.widgets.score_plot import ScorePlot
from reachlab.ui.widgets.trajectory_plot import LOOKS, TrajectoryPlot


class SignalPlots(QWidget):
    def __init__(self, without_eeg: str = "", without_paths: str = "") -> None:
        super().__init__()
        self.trace: EegTrace | None = None
        self.movement = MovementTrace(0)
        self.eeg, self.paths = EegPlot(), TrajectoryPlot()
        self._no_eeg, self._no_paths = placeholder(without_eeg), placeholder(without_paths)
        eeg_card = Card("EEG", self.eeg.controls)
        eeg_card.add(self.eeg, self._no_eeg, stretch=1)
        entries = [legend_entry(name.capitalize(), LOOKS[name]) for name in PATHS]
        self._tracked_entry = entries[PATHS.index("tracked")]
        paths_card = Card("Hand position, from home", row(*entries, spacing=14))
        paths_card.add(self.paths, self._no_paths, stretch=1)
        self.scores = ScorePlot()
        self._paths_card, self._scores_card = paths_card, Card("Decoder output", self.scores.legend)
        self._scores_card.add(self.scores, stretch=1)
        self._scores_card.hide()
        layout = column(spacing=12)
        for card, share in ((eeg_card, 5), (paths_card, 4), (self._scores_card, 4)):
            card.body.setContentsMargins(14, 8, 10, 4)
            card.body.setSpacing(0)
            layout.addWidget(card, share)
        self.setLayout(layout)

    def set_stream(self, stream: StreamInfo | None) -> None:
        self.trace = EegTrace(stream.sfreq, len(stream.channels)) if stream else None
        if stream:
            self.eeg.set_stream(stream)
        self.eeg.setVisible(bool(stream))
        self._no_eeg.setVisible(not stream)

    def set_arms(self, arms: tuple[str, ...]) -> None:
        self.movement = MovementTrace(len(arms))
        self.paths.set_arms(arms)
        self._tracked_entry.hide()
        self.paths.setVisible(bool(arms))
        self._no_paths.setVisible(not arms)

    def plot_scores(self, wanted: bool) -> None:
        """In place of the paths. Until there are any, the EEG has their room."""
        self.scores.set_labels(())
        self._scores_card.hide()
        self._paths_card.setVisible(not wanted)

    def draw(self, excluded: Collection[str]) -> None:
        if self.trace is not None:
            self.eeg.draw(self.trace, excluded)
            self.paths.draw(self.movement, self.trace.now)
            self.scores.draw(self.trace.now)
            if np.isfinite(self.movement.metres[:, PATHS.index("tracked")]).any():
                self._tracked_entry.show()
        if self.scores.curves and self._paths_card.isHidden():
            self._scores_card.show()
