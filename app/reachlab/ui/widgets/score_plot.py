"""A classifier's scores as they come, a line for each class."""

from itertools import cycle

import numpy as np

from reachlab.arrays import Floats
from reachlab.engine.clients.updates import Scores
from reachlab.protocols.schema import Protocol
from reachlab.ui.models.traces import SECONDS
from reachlab.ui.widgets.layout import empty, row
from reachlab.ui.widgets.plots import DASHED, DOTTED, Canvas, Curve, Look, legend_entry

_LOOKS = (
    Look("displayed"), Look("predicted", DASHED), Look("mark", DOTTED), Look("target"),
    Look("simulated", DASHED), Look("assisted", DOTTED),
)  # fmt: skip


class ScorePlot(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.legend = row(spacing=14)
        self.curves: dict[str, Curve] = {}
        self._plot = self.add_plot(x="Time (s)", y="Score (no unit)")
        self._plot.setXRange(-SECONDS, 0, padding=0)
        self._plot.getAxis("left").setWidth(56)
        self._rows: Floats = np.empty((0, 1))
        """Each row's time, then its scores."""

    def name_axis(self, protocol: Protocol | None) -> None:
        is_power = protocol is not None and protocol.task == "erd-feedback"
        self._plot.getAxis("left").setLabel("Power (µV²)" if is_power else "Score (no unit)")

    def add(self, scores: Scores) -> None:
        if scores.labels != tuple(self.curves):
            self.set_labels(scores.labels)
        new = np.column_stack([scores.seconds, scores.values])
        times = self._rows[:, 0]
        kept = (times > scores.seconds[-1] - SECONDS) & (times <= scores.seconds[0])
        self._rows = np.concatenate([self._rows[kept], new])

    def set_labels(self, labels: tuple[str, ...]) -> None:
        self._plot.clear()
        empty(self.legend)
        self.curves, self._rows = {}, np.empty((0, 1 + len(labels)))
        for label, look in zip(labels, cycle(_LOOKS)):
            self.curves[label] = Curve(look)
            self._plot.addItem(self.curves[label], ignoreBounds=True)
            self.legend.addWidget(legend_entry(label, look))

    def draw(self, now: float) -> None:
        if not len(self._rows):
            return
        values = self._rows[:, 1:]
        self._plot.setYRange(min(values.min(), 0), max(values.max(), 1e-6), padding=0.08)
        for curve, own in zip(self.curves.values(), values.T, strict=True):
            curve.setData(self._rows[:, 0] - now, own)
