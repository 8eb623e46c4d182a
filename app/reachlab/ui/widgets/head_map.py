"""A head seen from above, with a marker for each electrode. Those with no place sit beside it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QToolTip, QWidget

from reachlab.arrays import Vector
from reachlab.signals.setup.positions import flatten, position_of
from reachlab.signals.stream import Channel
from reachlab.ui.models.head_layout import lay_out
from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.basics import ENTER, as_tooltip
from reachlab.ui.widgets.markers import BLANK, Marker, draw_marker

_CENTRED = Qt.AlignmentFlag.AlignCenter
_ARROWS: dict[int, complex] = {
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Down: 1j,
    Qt.Key.Key_Up: -1j,
}
_LARGEST_CELL = 64.0
_LARGEST_CELL_ALONE = 140.0


class HeadMap(QWidget):
    clicked = Signal(str)

    def __init__(self, clickable: bool = False) -> None:
        super().__init__()
        self.markers: Mapping[str, Marker] = {}
        self._clickable = clickable
        self.pointed = ""
        """The electrode that the keyboard is at."""
        self.setMouseTracking(clickable)
        if clickable:
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self.setAccessibleName("Electrodes: the arrow keys move, and Enter clicks")
        self.setMinimumSize(150, 150)
        self._positions: list[tuple[str, Vector | None]] | None = None
        self.set_channels(())

    def sizeHint(self) -> QSize:
        return QSize(300, 300)

    def set_channels(self, channels: Sequence[Channel]) -> None:
        positions = {channel.name: position_of(channel) for channel in channels}
        if list(positions.items()) == self._positions:
            return
        self._positions = list(positions.items())
        placed: dict[str, Vector] = {n: p for n, p in positions.items() if p is not None}
        self._placed = list(placed)
        if self.pointed not in positions:
            self.pointed = next(iter(positions), "")
        self._unplaced = [name for name in positions if name not in placed]
        self._layout = lay_out(np.array([flatten(p) for p in placed.values()]).reshape(-1, 2))
        self.update()

    def show_markers(self, markers: Mapping[str, Marker]) -> None:
        if markers != self.markers:
            self.markers = markers
            self.update()

    def places(self) -> dict[str, tuple[QPointF, float]]:
        """Each electrode's centre and radius, in pixels."""
        centre, scale = self._head()
        places = {
            name: (centre + QPointF(x, -y) * scale, self._layout.radius * scale)
            for name, (x, y) in zip(self._placed, self._layout.centres.tolist(), strict=True)
        }
        corner, cell, columns = self._grid()
        for index, name in enumerate(self._unplaced):
            offset = QPointF(index % columns + 0.5, index // columns + 0.5) * cell
            places[name] = (corner + offset, 0.42 * cell)
        return places

    def _grid(self) -> tuple[QPointF, float, int]:
        """The top left corner, the size of a cell and the number of columns."""
        count, height = len(self._unplaced), self.height() - 24
        if not count:
            return QPointF(self.width(), 0), 0.0, 1
        width = self.width() * (0.3 if self._placed else 1.0)
        largest = _LARGEST_CELL if self._placed else _LARGEST_CELL_ALONE
        cells = {
            columns: min(width / columns, height / math.ceil(count / columns), largest)
            for columns in range(1, count + 1)
        }
        best = [columns for columns, cell in cells.items() if cell == max(cells.values())]
        columns = best[0] if self._placed else best[-1]
        spare = self.width() - columns * cells[columns]
        below = height - math.ceil(count / columns) * cells[columns]
        corner = QPointF(spare - 6, 24) if self._placed else QPointF(spare / 2, 24 + below / 2)
        return corner, cells[columns], columns

    def _head(self) -> tuple[QPointF, float]:
        width = self._grid()[0].x()
        scale = min(width, self.height()) / (2 * self._layout.extent + 0.04)
        return QPointF(width / 2, self.height() / 2), scale

    def _name_at(self, point: QPointF) -> str | None:
        for name, (centre, radius) in self.places().items():
            if math.dist((point.x(), point.y()), (centre.x(), centre.y())) <= 1.15 * radius:
                return name
        return None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._placed or not self._unplaced:
                _draw_head(painter, *self._head())
            if self._unplaced:
                corner, cell, columns = self._grid()
                painter.setPen(colour("muted"))
                painter.setFont(font(11))
                middle = corner.x() + cell * columns / 2
                title = QRectF(middle - 60, corner.y() - 24, 120, 20)
                painter.drawText(title, _CENTRED, "No position")
            for name, (centre, radius) in self.places().items():
                draw_marker(painter, centre, radius, self.markers.get(name, BLANK), name)
                if self.hasFocus() and name == self.pointed:
                    painter.setPen(QPen(colour("text"), 2))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawEllipse(centre, 1.25 * radius, 1.25 * radius)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.pointed and event.key() in _ARROWS:
            self.pointed = self._neighbour(_ARROWS[event.key()])
            self.update()
        elif self.pointed and event.key() in (*ENTER, Qt.Key.Key_Space):
            self.clicked.emit(self.pointed)
        else:
            super().keyPressEvent(event)

    def _neighbour(self, way: complex) -> str:
        """The nearest within 45 degrees of `way`, or failing that on its side."""
        spots = {name: complex(spot.x(), spot.y()) for name, (spot, _) in self.places().items()}
        steps = {name: (spot - spots[self.pointed]) / way for name, spot in spots.items()}
        ahead = {
            name: (abs(step.imag) > step.real, abs(step))
            for name, step in steps.items()
            if step.real > 1
        }
        return min(ahead, key=ahead.__getitem__, default=self.pointed)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        over = self._clickable and self._name_at(event.position())
        self.setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        name = self._name_at(event.position())
        if name is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(name)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            name = self._name_at(QPointF(event.pos()))
            hint = "" if name is None else self.markers.get(name, BLANK).hint or name
            QToolTip.showText(event.globalPos(), as_tooltip(hint), self)
            return True
        return super().event(event)


def _draw_head(painter: QPainter, centre: QPointF, scale: float) -> None:
    painter.setPen(QPen(colour("line_strong"), 2))
    painter.setBrush(colour("sunken"))
    nose = [(-0.12, -0.98), (0.0, -1.11), (0.12, -0.98)]
    painter.drawPolygon(QPolygonF([centre + QPointF(x, y) * scale for x, y in nose]))
    for side in (-1, 1):
        painter.drawEllipse(centre + QPointF(side * scale, 0), 0.08 * scale, 0.2 * scale)
    painter.drawEllipse(centre, scale, scale)
    painter.setPen(colour("muted"))
    painter.setFont(font(max(11, scale / 16), bold=True))
    for side, letter in ((-1, "L"), (1, "R")):
        spot = centre + QPointF(side * 0.98, -0.92) * scale
        painter.drawText(QRectF(spot - QPointF(20, 20), spot + QPointF(20, 20)), _CENTRED, letter)
