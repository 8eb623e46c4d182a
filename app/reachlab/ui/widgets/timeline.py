"""A schedule as a bar: a block for each run, as wide as the run is long, with rests between."""

import math
from itertools import groupby

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QToolTip, QWidget

from reachlab.engine.clients.updates import ScheduledRun, SessionStatus
from reachlab.ui.models import wording
from reachlab.ui.theme import colour, font, mode_token
from reachlab.ui.widgets.basics import as_tooltip

_CENTRED = Qt.AlignmentFlag.AlignCenter
_SYMBOLS = {"done": "✓", "stopped": "■", "skipped": "–"}
_TICK_MINUTES = (0.5, 1, 2, 5, 10, 15, 30, 60, 120)
_MARGIN = 7.0


class Timeline(QWidget):
    def __init__(self, detailed: bool) -> None:
        """`detailed` adds the names of the modes above, and a time axis below."""
        super().__init__()
        self._detailed = detailed
        self._schedule: tuple[ScheduledRun, ...] = ()
        self._session: SessionStatus | None = None
        self.setFixedHeight(88 if detailed else 32)

    def show_schedule(
        self, schedule: tuple[ScheduledRun, ...], session: SessionStatus | None
    ) -> None:
        if (schedule, session) != (self._schedule, self._session):
            self._schedule, self._session = schedule, session
            self.update()

    @property
    def _seconds(self) -> float:
        return sum(_length(run) + run.rest_seconds for run in self._schedule)

    def _x(self, seconds: float) -> float:
        return _MARGIN + (self.width() - 2 * _MARGIN) * seconds / self._seconds

    def _blocks(self) -> list[QRectF]:
        top, height = (26.0, 36.0) if self._detailed else (7.0, 23.0)
        blocks, start = [], 0.0
        for run in self._schedule:
            left, right = self._x(start), self._x(start + _length(run))
            blocks.append(QRectF(left, top, max(right - left - 1, 1), height))
            start += _length(run) + run.rest_seconds
        return blocks

    def _now(self, blocks: list[QRectF]) -> float | None:
        session = self._session
        if session is None:
            return None
        if session.position >= len(blocks):
            return blocks[-1].right()
        run, block = self._schedule[session.position], blocks[session.position]
        if run.state == "running" and not session.practising:
            return block.left() + block.width() * min(session.run_elapsed / run.seconds, 1.0)
        return max(block.left() - (self._x(session.rest_left) - _MARGIN), _MARGIN)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._schedule:
            return
        blocks = self._blocks()
        now = self._now(blocks)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, (run, block) in enumerate(zip(self._schedule, blocks, strict=True), 1):
                self._draw_run(painter, number, run, block, now)
            if self._detailed:
                self._draw_modes(painter, blocks)
                self._draw_axis(painter, blocks[0].bottom() + 5)
            if now is not None:
                top = blocks[0].top()
                painter.setPen(QPen(colour("text"), 2))
                painter.setBrush(colour("text"))
                tip = [(-4, -6), (4, -6), (0, 1)]
                painter.drawPolygon(QPolygonF([QPointF(now + x, top + y) for x, y in tip]))

    def _draw_run(
        self, painter: QPainter, number: int, run: ScheduledRun, block: QRectF, now: float | None
    ) -> None:
        token, solid = mode_token(run.mode), run.state in ("done", "stopped")
        skipped = run.state == "skipped"
        style = Qt.PenStyle.DashLine if skipped else Qt.PenStyle.SolidLine
        painter.setPen(QPen(colour(token), 1, style))
        painter.setBrush(colour(token, 1.0 if solid else 0.0 if skipped else 0.13))
        painter.drawRoundedRect(block, 4, 4)
        if run.state == "running" and now is not None:
            painter.fillRect(block.adjusted(0, 0, now - block.right(), 0), colour(token, 0.3))
        painter.setPen(colour("on_accent" if solid else "text"))
        painter.setFont(font(12, bold=True))
        symbol = _SYMBOLS.get(run.state, "")
        named = f"{number} {wording.run_name(run)}" if run.sham or not self._detailed else number
        for text in (f"{named} {symbol}", f"{number} {symbol}", symbol or str(number)):
            if painter.fontMetrics().horizontalAdvance(text.strip()) < block.width() - 6:
                painter.drawText(block, _CENTRED, text.strip())
                break

    def _draw_modes(self, painter: QPainter, blocks: list[QRectF]) -> None:
        painter.setFont(font(12, bold=True))
        pairs = zip(self._schedule, blocks, strict=True)
        for (mode, kind), group in groupby(pairs, key=lambda pair: (pair[0].mode, pair[0].kind)):
            own = [block for _, block in group]
            area = QRectF(own[0].left(), 0, own[-1].right() - own[0].left(), 19)
            if painter.fontMetrics().horizontalAdvance(kind or mode) < area.width():
                painter.setPen(colour(mode_token(mode)))
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, (kind or mode).capitalize())

    def _draw_axis(self, painter: QPainter, y: float) -> None:
        if any(math.isinf(run.seconds) for run in self._schedule):
            return
        minutes = self._seconds / 60
        step = next((step for step in _TICK_MINUTES if minutes / step <= 10), _TICK_MINUTES[-1])
        painter.setFont(font(11))
        for index in range(int(minutes / step) + 1):
            x = self._x(60 * index * step)
            painter.setPen(colour("line_strong"))
            painter.drawLine(QPointF(x, y), QPointF(x, y + 14))
            if x < self.width() - 50:
                painter.setPen(colour("muted"))
                painter.drawText(QPointF(x + 4, y + 14), f"{index * step:g} min")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hints = [
                f"Run {index + 1}: {wording.run_name(run)}, {run.state}"
                for index, (run, block) in enumerate(
                    zip(self._schedule, self._blocks(), strict=True)
                )
                if block.contains(QPointF(event.pos()))
            ]
            QToolTip.showText(event.globalPos(), as_tooltip("".join(hints)), self)
            return True
        return super().event(event)


def _length(run: ScheduledRun) -> float:
    """A run without an end still needs a width."""
    return 60.0 if math.isinf(run.seconds) else run.seconds
