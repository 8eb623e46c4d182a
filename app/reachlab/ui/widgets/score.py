"""One accuracy, never without its trial count, its interval and its chance level."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from reachlab.analysis.results import Score, unbroken
from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.basics import Label
from reachlab.ui.widgets.layout import STRETCH, column, row

_VERDICTS = {True: ("✓ Above chance", "above"), False: ("Not above chance", "unproven")}


class ScoreSummary(QWidget):
    def __init__(self, score: Score, title: str = "") -> None:
        super().__init__()
        self._figure = Label(f"{score.accuracy:.0%}", "figure")
        self.verdict = Label(*_VERDICTS[score.above_chance])
        self.sentence = Label(unbroken(score.sentence), wrap=True)
        top = row(self._figure, self.verdict, STRETCH, spacing=10)
        if title:
            top.addWidget(Label(title, "heading"))
        self.setLayout(column(top, self.sentence, spacing=2))


class AccuracyBar(QWidget):
    """The accuracy and its interval on a line from 0 to 100%, with the chance level marked."""

    def __init__(self, score: Score) -> None:
        super().__init__()
        self._score = score
        self.setFixedHeight(54)

    def _x(self, fraction: float) -> float:
        return 18 + (self.width() - 42) * fraction

    def paintEvent(self, event: QPaintEvent) -> None:
        score, middle = self._score, 26.0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font(11))
            for token, opacity, (low, high) in (
                ("page", 1.0, (0.0, 1.0)),
                ("accent", 0.35, score.interval),
            ):
                painter.setPen(QPen(colour(token, opacity), 10, c=Qt.PenCapStyle.FlatCap))
                painter.drawLine(QPointF(self._x(low), middle), QPointF(self._x(high), middle))
            painter.setPen(QPen(colour("text"), 1.5))
            chance = self._x(score.chance)
            painter.drawLine(QPointF(chance, middle - 10), QPointF(chance, middle + 10))
            self._write(painter, score.chance, 0, f"chance {score.chance:.0%}")
            painter.setPen(colour("muted"))
            for fraction in (0, 0.25, 0.5, 0.75, 1):
                self._write(painter, fraction, middle + 11, f"{fraction:.0%}")
            painter.setPen(QPen(colour("surface"), 2))
            painter.setBrush(colour("accent"))
            painter.drawEllipse(QPointF(self._x(score.accuracy), middle), 9, 9)

    def _write(self, painter: QPainter, fraction: float, top: float, text: str) -> None:
        area = QRectF(self._x(fraction) - 60, top, 120, 15)
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
