"""What all plots share: the theme's look, and no mouse handling that could lose the view."""

from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGraphicsItem, QWidget

from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.basics import Label
from reachlab.ui.widgets.layout import holder, row

DASHED, DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


@dataclass(frozen=True)
class Look:
    token: str
    style: Qt.PenStyle = Qt.PenStyle.SolidLine
    width: int = 1
    """Live plots keep to one pixel: Qt draws wider lines several times more slowly."""

    def pen(self) -> QPen:
        return pg.mkPen(colour(self.token), width=self.width, style=self.style)


class Curve(pg.PlotCurveItem):
    def __init__(self, look: Look, **options: Any) -> None:
        super().__init__(pen=look.pen(), antialias=look.width > 1, **options)
        self.look = look


class Canvas(pg.GraphicsLayoutWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setBackground(colour("surface"))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.ci.setContentsMargins(0, 4, 8, 0)
        self.ci.setSpacing(6)
        self.setMinimumSize(200, 130)

    def sizeHint(self) -> QSize:
        """Not pyqtgraph's, which is the present size and so never lets a plot shrink."""
        return self.minimumSize()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        restyled = event.type() == QEvent.Type.StyleChange and self.scene()
        if restyled and self.backgroundBrush().color() != colour("surface"):
            self.setBackground(colour("surface"))
            for item in self.scene().items():
                tint(item)

    def add_plot(self, row: int = 0, column: int = 0, x: str = "", y: str = "") -> pg.PlotItem:
        """`x` and `y` name the axes, each with its unit."""
        plot = self.ci.addPlot(row=row, col=column, enableMenu=False)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        for side, name in (("bottom", x), ("left", y)):
            axis = plot.getAxis(side)
            axis.setStyle(
                tickFont=font(11), tickLength=3, maxTickLevel=0, hideOverlappingLabels=False
            )
            axis.enableAutoSIPrefix(False)
            if name:
                axis.setLabel(name, **{"font-size": "11px"})
            tint(axis)
        return plot


def tint(item: QGraphicsItem) -> None:
    """Give a part of a plot the present theme's colours."""
    if isinstance(item, Curve):
        item.setPen(item.look.pen())
    elif isinstance(item, pg.AxisItem):
        item.setPen(colour("line_strong"))
        item.setTextPen(colour("muted"))
    elif isinstance(item, pg.LabelItem) and item.text:
        item.setText(item.text, color=colour("muted"))
    elif isinstance(item, pg.TextItem):
        item.setColor(colour("mark"))
        item.fill = pg.mkBrush(colour("surface", 0.7))


class _Swatch(QWidget):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.setFixedSize(22, 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            ink = colour(self._look.token)
            painter.setPen(QPen(ink, 1.5, self._look.style, Qt.PenCapStyle.FlatCap))
            painter.drawLine(QPointF(0, 5), QPointF(22, 5))


def legend_entry(name: str, look: Look) -> QWidget:
    return holder(row(_Swatch(look), Label(name, "small"), spacing=4))
