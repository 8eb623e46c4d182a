"""What all plots share: the theme's look, and no mouse handling that could lose the view."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QPixmap
from PySide6.QtWidgets import QBoxLayout

from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.basics import Label
from reachlab.ui.widgets.layout import row

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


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

    def add_plot(self, row: int = 0, column: int = 0, x: str = "", y: str = "") -> pg.PlotItem:
        """`x` and `y` name the axes, each with its unit."""
        plot = self.ci.addPlot(row=row, col=column, enableMenu=False)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        for side, name in (("bottom", x), ("left", y)):
            axis = plot.getAxis(side)
            axis.setPen(pen("line_strong"))
            axis.setTextPen(pen("muted"))
            axis.setStyle(
                tickFont=font(11), tickLength=3, maxTickLevel=0, hideOverlappingLabels=False
            )
            axis.enableAutoSIPrefix(False)
            if name:
                axis.setLabel(name, color=colour("muted").name(), **{"font-size": "11px"})
        return plot


def pen(token: str, style: Qt.PenStyle = SOLID, width: int = 1) -> QPen:
    """Live plots keep to one pixel: Qt draws wider lines several times more slowly."""
    return pg.mkPen(colour(token), width=width, style=style)


def add_text(plot: pg.PlotItem, token: str, anchor: tuple[float, float]) -> pg.TextItem:
    item = pg.TextItem(color=colour(token), anchor=anchor)
    item.setFont(font(11))
    plot.addItem(item, ignoreBounds=True)
    return item


def legend_entry(name: str, line: QPen) -> QBoxLayout:
    picture = QPixmap(66, 30)
    picture.setDevicePixelRatio(3)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(QPen(line.color(), 1.5, line.style(), Qt.PenCapStyle.FlatCap))
        painter.drawLine(QPointF(0, 5), QPointF(22, 5))
    swatch = Label()
    swatch.setPixmap(picture)
    return row(swatch, Label(name, "small"), spacing=4)
