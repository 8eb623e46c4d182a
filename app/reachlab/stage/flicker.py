"""Drawing the flicker, one picture for each of the monitor's frames."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QWidget

from reachlab.engine.clients.commands import ReportFlicker
from reachlab.stage.board import Board
from reachlab.stage.frame_clock import FrameClock
from reachlab.tasks.scene import Scene


class _SyncedBoard(QOpenGLWidget):
    """Paints a board through OpenGL, whose swap waits for the monitor."""

    def __init__(self, board: Board, parent: QWidget) -> None:
        super().__init__(parent)
        self._board = board
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintGL(self) -> None:
        with QPainter(self) as painter:
            self._board.paint_with(painter)


class FlickerLayer(QObject):
    """Covers its window while it runs. Unless `synced`, a timer stands in for the monitor."""

    def __init__(self, window: QWidget, synced: bool) -> None:
        super().__init__(window)
        self._window = window
        self._scene = Scene()
        self._clock: FrameClock | None = None
        self._board = Board(window)
        self._board.hide()
        self._timer = QTimer(self, singleShot=True)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._synced = synced
        self.surface: QWidget = self._board
        if synced:
            self.surface = surface = _SyncedBoard(self._board, window)
            surface.hide()
            surface.frameSwapped.connect(self._count)
        self._timer.timeout.connect(self._draw if synced else self._count)

    def run(self, scene: Scene) -> None:
        """Begin, or go on with a newer scene."""
        self._scene = scene
        for widget in (self._board, self.surface):
            widget.setGeometry(self._window.rect())
        if self._clock is None:
            self._clock = FrameClock(self._window.screen().refreshRate())
            self.surface.show()
            self._draw()

    def stop(self) -> ReportFlicker | None:
        clock, self._clock = self._clock, None
        if clock is None:
            return None
        self._timer.stop()
        self.surface.hide()
        locked = self._synced and clock.locked
        return ReportFlicker(clock.refresh_hz, clock.frames, clock.dropped, locked)

    def _count(self) -> None:
        if self._clock is None:
            return
        if self._clock.count(time.perf_counter()):
            self._draw()
        else:
            self._wait(self._clock)

    def _draw(self) -> None:
        assert self._clock is not None
        lit = (each.box for each in self._scene.flickers if self._clock.is_lit(each.hz))
        self._board.show_shapes((*lit, *self._scene.shapes), grounded=True)
        if self._synced:
            self.surface.update()
        else:
            self._wait(self._clock)

    def _wait(self, clock: FrameClock) -> None:
        self._timer.start(math.ceil(1000 * clock.seconds_to_next(time.perf_counter())))
