"""The scene's flat shapes: on a plain ground, or over the arms."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from reachlab.tasks.shapes import Arrow, Box, Disc, Face, Line, Point, Shape, Words

GROUND = QColor("#111d2e")
_INKS = {
    "plain": QColor("#f2f6fb"),
    "muted": QColor("#5d718a"),
    "accent": QColor("#8fd8f2"),
    "target": QColor("#ffc857"),
    "good": QColor("#5fd38d"),
    "bad": QColor("#f2806b"),
}
_OUTLINE = 0.012


class Board(QWidget):
    drawn = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.shapes: tuple[Shape, ...] = ()
        self._grounded = False

    def show_shapes(self, shapes: tuple[Shape, ...], grounded: bool) -> None:
        if (shapes, grounded) != (self.shapes, self._grounded):
            self.shapes, self._grounded = shapes, grounded
            # Qt then leaves the costly 3D picture beneath unpainted.
            self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent, grounded)
            self.update()

    @property
    def _unit(self) -> float:
        return min(self.width(), self.height()) / 2

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint_with(painter)
        if self._grounded:
            self.drawn.emit()

    def paint_with(self, painter: QPainter) -> None:
        if self._grounded:
            painter.fillRect(self.rect(), GROUND)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for shape in self.shapes:
            self._paint(painter, shape)

    def _place(self, point: Point) -> QPointF:
        return QPointF(self.width(), self.height()) / 2 + QPointF(point[0], -point[1]) * self._unit

    def _around(self, centre: Point, width: float, height: float) -> QRectF:
        area = QRectF(0, 0, width * self._unit, height * self._unit)
        area.moveCenter(self._place(centre))
        return area

    def _take_pen(self, painter: QPainter, ink: QColor, width: float, filled: bool) -> None:
        pen = QPen(ink, max(1.0, width * self._unit))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        painter.setBrush(ink if filled else Qt.BrushStyle.NoBrush)

    def _paint(self, painter: QPainter, shape: Shape) -> None:
        match shape:
            case Disc(at, radius, ink, filled):
                self._take_pen(painter, _INKS[ink], _OUTLINE, filled)
                painter.drawEllipse(self._around(at, 2 * radius, 2 * radius))
            case Box(at, size, ink, filled):
                self._take_pen(painter, _INKS[ink], _OUTLINE, filled)
                painter.drawRect(self._around(at, *size))
            case Line(points, width, ink):
                self._take_pen(painter, _INKS[ink], width, filled=False)
                painter.drawPolyline([self._place(point) for point in points])
            case Arrow():
                self._paint_arrow(painter, shape)
            case Face():
                self._paint_face(painter, shape)
            case Words(at, text, height, ink):
                font = QFont(painter.font())
                font.setPixelSize(max(5, round(0.8 * height * self._unit)))
                painter.setFont(font)
                painter.setPen(_INKS[ink])
                painter.drawText(self._around(at, 4, 2), Qt.AlignmentFlag.AlignCenter, text)

    def _paint_arrow(self, painter: QPainter, arrow: Arrow) -> None:
        tail, tip = self._place(arrow.tail), self._place(arrow.tip)
        along = (tip - tail) * 0.35
        across, neck = QPointF(-along.y(), along.x()) * 0.75, tip - along
        shaft = across * 0.4
        self._take_pen(painter, _INKS[arrow.ink], _OUTLINE, filled=True)
        left = [tail + shaft, neck + shaft, neck + across]
        painter.drawPolygon([*left, tip, neck - across, neck - shaft, tail - shaft])

    def _paint_face(self, painter: QPainter, face: Face) -> None:
        (x, y), radius = face.at, face.radius
        self._paint(painter, Disc(face.at, radius, "target"))
        self._take_pen(painter, GROUND, 0.2 * radius, filled=False)
        for side in (-1, 1):
            painter.drawPoint(self._place((x + 0.35 * side * radius, y + 0.3 * radius)))
        self._take_pen(painter, GROUND, 0.1 * radius, filled=False)
        middle, bend = (-0.05, -0.5) if face.happy else (-0.75, 0.5)
        angles = (step / 8 for step in range(-8, 9))
        mouth = [(0.55 * math.sin(a), middle + bend * math.cos(a)) for a in angles]
        painter.drawPolyline([self._place((x + a * radius, y + b * radius)) for a, b in mouth])
