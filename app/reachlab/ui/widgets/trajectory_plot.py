"""The target, predicted, displayed and tracked paths of each hand, a small plot for each axis."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from reachlab.ui.models.traces import PATHS, SECONDS, MovementTrace
from reachlab.ui.theme import colour
from reachlab.ui.widgets.plots import DASHED, DOTTED, Canvas, Curve, Look

LOOKS = {
    "target": Look("target", DOTTED),
    "predicted": Look("predicted", DASHED),
    "displayed": Look("displayed"),
    "tracked": Look("good", Qt.PenStyle.DashDotLine),
}

_AXES = ("x, to the right", "y, up", "z, forward")
_LETTERING_PIXELS = 72


class TrajectoryPlot(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.curves: dict[tuple[int, int, int], Curve] = {}
        """By path, arm and axis."""
        self._arms: tuple[str, ...] = ()
        self._plots: list[pg.PlotItem] = []
        self._reach = 0
        self.sigDeviceRangeChanged.connect(lambda *_: self._share_height())

    def set_arms(self, arms: tuple[str, ...]) -> None:
        self._reach = 0
        if arms == self._arms:
            return
        self._arms, self.curves, self._plots = arms, {}, []
        self.ci.clear()
        for axis, name in enumerate(_AXES):
            self.ci.addLabel(name, row=0, col=axis, color=colour("muted").name(), size="11px")
        for arm, side in enumerate(arms):
            for axis in range(len(_AXES)):
                self._add_cell(arm, axis, side)
        self._share_height()

    def _share_height(self) -> None:
        """The lowest row also holds the time axis; its plots must not be the smaller for that."""
        for plot in self._plots[: -len(_AXES)]:
            plot.setFixedHeight(max((self.height() - _LETTERING_PIXELS) / len(self._arms), 24))

    def _add_cell(self, arm: int, axis: int, side: str) -> None:
        lowest = arm == len(self._arms) - 1
        plot = self.add_plot(
            arm + 1,
            axis,
            x="Time (s)" if lowest else "",
            y="" if axis else f"{side.capitalize()} (cm)",
        )
        plot.setXRange(-SECONDS, 0, padding=0)
        plot.getAxis("bottom").setTicks([[(time, str(time)) for time in (-8, -6, -4, -2, 0)]])
        plot.getAxis("bottom").setStyle(showValues=lowest)
        plot.getAxis("left").setWidth(28 if axis else 48)
        self._plots.append(plot)
        for path, name in enumerate(PATHS):
            curve = Curve(LOOKS[name], connect="finite")
            plot.addItem(curve, ignoreBounds=True)
            self.curves[path, arm, axis] = curve

    def draw(self, trace: MovementTrace, now: float) -> None:
        centimetres = 100 * trace.metres
        self._fit(centimetres[:, [name != "predicted" for name in PATHS]])
        for (path, arm, axis), curve in self.curves.items():
            values = centimetres[:, path, arm, axis]
            drawn = bool(np.isfinite(values).any())
            curve.setVisible(drawn)
            if drawn:
                curve.setData(trace.seconds - now, values, connect="finite")

    def _fit(self, centimetres: np.ndarray) -> None:
        """The scale only grows, and ignores the prediction, which has no limits."""
        furthest = np.abs(centimetres[np.isfinite(centimetres)]).max(initial=15.0)
        reach = 10 * math.ceil(furthest / 10)
        if reach > self._reach:
            self._reach = reach
            for plot in self._plots:
                plot.setYRange(-1.45 * reach, 1.45 * reach, padding=0)
                plot.getAxis("left").setTicks([[(v, str(v)) for v in (-reach, 0, reach)]])
