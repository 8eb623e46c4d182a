"""The map in a window of its own, to be read from beside the participant's chair."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QWidget

from reachlab.ui.electrodes.states import MARKERS, State
from reachlab.ui.theme import colour, font
from reachlab.ui.widgets.head_map import HeadMap
from reachlab.ui.widgets.layout import row
from reachlab.ui.widgets.markers import draw_marker

_LINES = 11


class LargeMap(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Electrodes (Esc closes)")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(1300, 720)
        self.head = HeadMap(clickable=True)
        self._list = _PoorList()
        layout = row(spacing=16)
        layout.setContentsMargins(12, 12, 12, 12)
        layout.addWidget(self.head, 3)
        layout.addWidget(self._list, 2)
        self.setLayout(layout)

    def show_states(self, states: Sequence[State]) -> None:
        self.head.show_markers({state.name: state.marker for state in states})
        self._list.states = states
        self._list.update()


class _PoorList(QWidget):
    """Its letters grow with the window."""

    states: Sequence[State] = ()

    def paintEvent(self, event: QPaintEvent) -> None:
        step = self.height() / _LINES
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, (kind, text) in enumerate(self._lines()):
                box = QRectF(0, index * step, self.width(), step)
                if kind:
                    spot = QRectF(box.left(), box.top(), step, step).center()
                    draw_marker(painter, spot, 0.3 * step, MARKERS[kind], "")
                    box.setLeft(1.1 * step)
                painter.setPen(colour("text"))
                painter.setFont(font((0.55 if index else 0.75) * step, bold=not index))
                fitted = QFontMetricsF(painter.font()).elidedText(
                    text, Qt.TextElideMode.ElideRight, box.width()
                )
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, fitted)

    def _lines(self) -> list[tuple[str, str]]:
        if not self.states:
            return [("", "Measuring…")]
        poor = [state for state in self.states if state.kind in ("bad", "fair")]
        good = sum(state.kind == "good" for state in self.states)
        lines = [("", f"{good} of {good + len(poor)} good")]
        for state in poor:
            by_kohm = state.fault == "Impedance"
            fault = (f"{state.kohm} kΩ" if state.kohm else "No contact") if by_kohm else state.fault
            lines.append((state.kind, f"{state.name}   {fault}"))
        if len(lines) > _LINES:
            lines[_LINES - 1 :] = [("", f"and {len(lines) - _LINES + 1} more")]
        return lines
