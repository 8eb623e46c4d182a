"""An electrode's marker, whose shape and symbol say what its colour says."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from reachlab.ui.theme import colour, font

_CENTRED = Qt.AlignmentFlag.AlignCenter
# Below this radius in pixels, a marker has room for its name only.
_ROOM_FOR_SYMBOL = 17.0


@dataclass(frozen=True)
class Marker:
    fill: str
    ink: str
    """Both are tokens of the theme."""
    shape: Literal["circle", "diamond", "square", "struck", "dot"] = "circle"
    symbol: str = ""
    opacity: float = 1.0
    hint: str = ""


BLANK = Marker("line", "muted")


class MarkerIcon(QWidget):
    """The marker by itself, for a legend or a list."""

    def __init__(self, marker: Marker = BLANK) -> None:
        super().__init__()
        self._marker = marker
        self.setFixedSize(22, 22)

    def show_marker(self, marker: Marker) -> None:
        self._marker = marker
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_marker(painter, QRectF(self.rect()).center(), 8.6, self._marker, "")


def draw_marker(
    painter: QPainter, centre: QPointF, radius: float, marker: Marker, name: str
) -> None:
    painter.save()
    painter.translate(centre)
    _draw_shape(painter, radius, marker)
    painter.setPen(colour(marker.ink))
    if not name:
        _draw_words(painter, marker.symbol, 0.0, 1.4 * radius, 2 * radius)
    elif marker.symbol and radius >= _ROOM_FOR_SYMBOL:
        _draw_words(painter, name, -0.2 * radius, 0.62 * radius, 1.7 * radius)
        _draw_words(painter, marker.symbol, 0.5 * radius, 0.6 * radius, radius)
    elif marker.shape != "dot":
        _draw_words(painter, name, 0.0, 0.75 * radius, 1.85 * radius)
    painter.restore()


def _draw_shape(painter: QPainter, radius: float, marker: Marker) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_on_surface(marker.fill, marker.opacity))
    if marker.shape == "square":
        painter.drawRoundedRect(QRectF(-radius, -radius, 2 * radius, 2 * radius), 3, 3)
    elif marker.shape == "diamond":
        corners = [(0, -1), (1, 0), (0, 1), (-1, 0)]
        painter.drawPolygon(QPolygonF([QPointF(x, y) * 1.16 * radius for x, y in corners]))
    elif marker.shape == "struck":
        painter.setPen(QPen(colour("disabled"), 1.5))
        painter.drawEllipse(QPointF(), radius, radius)
        painter.drawLine(QPointF(-0.7, 0.7) * radius, QPointF(0.7, -0.7) * radius)
    else:
        size = 0.25 * radius if marker.shape == "dot" else radius
        painter.drawEllipse(QPointF(), size, size)


def _on_surface(token: str, opacity: float) -> QColor:
    """Mixed here, so that the head's outline does not show through a pale marker."""
    front, back = colour(token), colour("surface")
    pairs = [(front.red(), back.red()), (front.green(), back.green()), (front.blue(), back.blue())]
    return QColor(*(round(opacity * a + (1 - opacity) * b) for a, b in pairs))


def _draw_words(painter: QPainter, text: str, y: float, pixels: float, width: float) -> None:
    needed = QFontMetricsF(font(pixels, bold=True)).horizontalAdvance(text)
    fitted = pixels * min(1.0, width / max(needed, 1.0))
    # Small letters are narrower and clearer when they are not bold.
    painter.setFont(font(max(fitted, 7.0) + (fitted < 9), bold=fitted >= 9))
    text = QFontMetricsF(painter.font()).elidedText(text, Qt.TextElideMode.ElideLeft, 1.25 * width)
    painter.drawText(QRectF(-width, y - pixels, 2 * width, 2 * pixels), _CENTRED, text)
