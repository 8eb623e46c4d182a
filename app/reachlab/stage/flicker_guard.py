"""Whether the participant's window may flicker. It decides by itself, whatever the engine does."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from reachlab.engine.clients.commands import Command, ReportRefresh, WithholdFlicker
from reachlab.protocols.tasks.ssvep import WARNING_SECONDS
from reachlab.stage.flicker import FlickerLayer
from reachlab.tasks.scene import Scene

# The engine shows the warning for longer, which leaves this window time to come up.
_READING_SECONDS = WARNING_SECONDS - 2
_SILENT_SECONDS = 0.5
_LOOK_MS = 50


class FlickerGuard(QObject):
    """Flicker needs three things: this window has shown the warning, nobody has stopped it since,
    and the engine has just said that it may go on."""

    def __init__(
        self, window: QWidget, layer: FlickerLayer, send: Callable[[Command], None]
    ) -> None:
        super().__init__(window)
        self._window, self._layer, self._send = window, layer, send
        self._scene = Scene()
        self._allowed_at = -math.inf
        self._warning_since: float | None = None
        self._withheld = False
        self._armed = False
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)

    def follow(self, scene: Scene, allowed_at: float) -> None:
        """`scene` is what the window shows, and `allowed_at` is on `time.monotonic`."""
        self._scene, self._allowed_at = scene, allowed_at
        if not (scene.flickers or scene.flicker_ahead):
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        if not (scene.flickers or scene.flicker_ahead or scene.shapes):
            self._armed = False
        self._look()

    @property
    def expects_flicker(self) -> bool:
        """Through the whole of a run with flicker, its warning and its breaks included."""
        return self._is_allowed(time.monotonic()) or (self._armed and bool(self._scene.shapes))

    def stop(self) -> None:
        """At once, and until the warning has been shown again."""
        self._armed, self._warning_since = False, None
        self._end_flicker()

    def _look(self) -> None:
        now, scene = time.monotonic(), self._scene
        if not self._window.isVisible() or self._window.isMinimized():
            self.stop()
            return
        if not scene.flicker_ahead:
            self._warning_since = None
        elif self._warning_since is None:
            self._warning_since, self._withheld = now, False
            self._send(ReportRefresh(self._window.screen().refreshRate()))
        elif now - self._warning_since >= _READING_SECONDS:
            self._armed = True
        wanted = bool(scene.flickers) and self._is_allowed(now)
        if wanted and self._armed:
            self._layer.run(scene)
            return
        self._end_flicker()
        if wanted and not self._withheld:
            self._withheld = True
            self._send(WithholdFlicker())

    def _is_allowed(self, now: float) -> bool:
        return now - self._allowed_at < _SILENT_SECONDS

    def _end_flicker(self) -> None:
        if report := self._layer.stop():
            self._send(report)
