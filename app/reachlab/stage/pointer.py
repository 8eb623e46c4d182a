"""Telling the engine where the mouse pointer is in the participant's window."""

import math
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QWidget

from reachlab.engine.clients.commands import Command, ReportPointer
from reachlab.engine.clients.updates import WatchPointer
from reachlab.sources.lsl_library import pylsl

_INTERVAL_MS = 10


class PointerWatch(QObject):
    """It polls, since a resting mouse sends no events, and is not lost for that."""

    def __init__(self, window: QWidget, send: Callable[[Command], None]) -> None:
        super().__init__(window)
        self._window, self._send = window, send
        self._request: WatchPointer | None = None
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._report)

    def follow(self, request: WatchPointer) -> None:
        if request is self._request:
            return
        self._request, window = request, self._window
        if not request.wanted:
            self._timer.stop()
            return
        # The same pointer has just pressed Start, in the experimenter's window.
        if request.centre and window.isVisible() and self._place() is None:
            QCursor.setPos(window.screen(), window.mapToGlobal(window.rect().center()))
        self._timer.start()

    def _report(self) -> None:
        self._send(ReportPointer(pylsl.local_clock(), *(self._place() or (math.nan, math.nan))))

    def _place(self) -> tuple[float, float] | None:
        window = self._window
        point, height = window.mapFromGlobal(QCursor.pos()), window.height()
        if not (window.isVisible() and window.rect().contains(point)):
            return None
        return (point.x() - window.width() / 2) / height, 0.5 - point.y() / height
