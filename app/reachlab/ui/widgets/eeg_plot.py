"""Scrolling EEG, at a cost that depends on its pixels and not on its samples."""

import math
from collections.abc import Collection

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QScrollBar, QWidget

from reachlab.signals.stream import StreamInfo
from reachlab.ui.models.traces import SECONDS, EegTrace
from reachlab.ui.models.wording import event_name
from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.basics import CheckBox, Choice, set_hint
from reachlab.ui.widgets.layout import row
from reachlab.ui.widgets.plots import Canvas, Curve, Look, tint
from reachlab.ui.widgets.raster import LEVELS, draw_traces

_SCALES_UV = (20, 50, 100, 200, 500, 1000)
_ROW_PIXELS, _NAME_PIXELS, _STRIP_PIXELS = 19, 13, 16
_MOST_LABELS = 10
# In rows: a railed electrode must not hide its neighbours.
_REACH = 1.5


class EegPlot(QWidget):
    out_of_date = Signal()
    """It has been scrolled, scaled or resized, and needs drawing again."""

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self._laid_out: tuple[tuple[str, ...], int] = ((), 0)
        self._top = 1.0
        self._canvas = Canvas()
        self._plot = self._canvas.add_plot(x="Time (s)")
        self._plot.getAxis("left").setWidth(56)
        self._plot.setXRange(-SECONDS, 0, padding=0)
        self._marks = Curve(Look("mark"), connect="pairs")
        self.picture = pg.ImageItem(axisOrder="row-major", lut=_inks())
        for item in (self._marks, self.picture):
            self._plot.addItem(item, ignoreBounds=True)
        self._labels = [pg.TextItem(anchor=(0, 0.15)) for _ in range(_MOST_LABELS)]
        self._letters = QFontMetricsF(font(11))
        for label in self._labels:
            label.setFont(font(11))
            tint(label)
            self._plot.addItem(label, ignoreBounds=True)
            label.hide()
        self._scroll = QScrollBar(Qt.Orientation.Vertical)
        self._scroll.setAccessibleName("Channels")
        self._scroll.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._canvas.viewport().installEventFilter(self)
        self.setLayout(row(self._canvas, self._scroll, spacing=0))

        self.all_channels = CheckBox("All channels")
        set_hint(self.all_channels, "Fit every channel into the plot, instead of scrolling.")
        self.scale = Choice("EEG scale", [(f"{uv} µV per row", uv) for uv in _SCALES_UV])
        self.scale.setCurrentIndex(_SCALES_UV.index(100))
        self.scale.setMinimumWidth(160)
        self.controls = row(self.all_channels, self.scale, spacing=14)
        """For the owner to place."""
        for change in (
            self.all_channels.toggled,
            self.scale.currentIndexChanged,
            self._scroll.valueChanged,
            self._plot.vb.sigResized,
        ):
            change.connect(self.out_of_date)

    def set_stream(self, stream: StreamInfo) -> None:
        self._names = stream.names

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.picture.setLookupTable(_inks())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            return QCoreApplication.sendEvent(self._scroll, event)
        return False

    def draw(self, trace: EegTrace, excluded: Collection[str]) -> None:
        rows, box, ratio = self._rows_in_view(), self._plot.vb, self.devicePixelRatioF()
        width, height = max(round(box.width() * ratio), 2), max(round(box.height() * ratio), 2)
        names = self._names[rows]
        span = self._top + len(names)
        levels = trace.envelope(width)[:, rows] / self.scale.currentData()
        levels = np.clip(levels, -_REACH, _REACH) - np.arange(len(names), dtype="f4")[:, None]
        bottoms, tops = (self._top - levels) * (height / span)
        image = draw_traces(tops, bottoms, height, ratio, [name in excluded for name in names])
        self.picture.setImage(image, autoLevels=False)
        self.picture.setRect(QRectF(-SECONDS, self._top, SECONDS, -span))
        self._draw_marks(trace)

    def _rows_in_view(self) -> slice:
        pixels = max(round(self._plot.vb.height()) - _STRIP_PIXELS, 40)
        room = max(pixels // _ROW_PIXELS - 1, 4)
        if self.all_channels.isChecked():
            room = len(self._names)
        self._scroll.setRange(0, max(len(self._names) - room, 0))
        self._scroll.setPageStep(room)
        self._scroll.setVisible(len(self._names) > room)
        rows = slice(self._scroll.value(), self._scroll.value() + room)
        if (self._names[rows], pixels) != self._laid_out:
            names, _ = self._laid_out = self._names[rows], pixels
            rows_per_pixel = (len(names) + 0.5) / pixels
            # Above the first row there is a strip for the events' names.
            self._top = 0.5 + _STRIP_PIXELS * rows_per_pixel
            ticks = [(-index, name[-8:]) for index, name in enumerate(names)]
            self._plot.getAxis("left").setTicks(
                [ticks[:: math.ceil(_NAME_PIXELS * rows_per_pixel)]]
            )
            self._plot.setYRange(-len(names), self._top, padding=0)
        return rows

    def _draw_marks(self, trace: EegTrace) -> None:
        recent = (mark for mark in trace.marks if -SECONDS <= mark.seconds - trace.now <= 0)
        marks = [mark for mark in recent if event_name(mark.name)]
        times = np.array([mark.seconds - trace.now for mark in marks])
        self._marks.setData(
            np.repeat(times, 2),
            np.tile([-len(self._names), self._top], len(marks)),
            connect="pairs",
        )
        seconds_per_pixel = SECONDS / max(self._plot.vb.width(), 1)
        spare, taken_from = list(self._labels), np.inf
        # From the newest back: a movement's name matters more than the end just before it.
        for mark, time in zip(marks[::-1], times[::-1], strict=True):
            name = event_name(mark.name)
            width = self._letters.horizontalAdvance(f"{name}  ") * seconds_per_pixel
            if time + width <= taken_from and spare:
                label, taken_from = spare.pop(), time
                label.setText(name)
                label.setPos(time, self._top)
                label.show()
        for label in spare:
            label.hide()


def _inks() -> np.ndarray:
    inks = [colour("trace", min(level / LEVELS, 1)).getRgb() for level in range(256)]
    return np.array(inks, np.uint8)
