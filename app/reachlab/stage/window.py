"""The participant's own window: where it goes, and what its keys do."""

import sys
import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QRect, Qt, Signal, qInstallMessageHandler
from PySide6.QtGui import QCloseEvent, QGuiApplication, QIcon, QKeyEvent, QScreen
from PySide6.QtWidgets import QApplication

from reachlab.engine.clients.commands import (
    Command,
    Pause,
    Rate,
    ReportScreen,
    ReportTiming,
    ShowStage,
)
from reachlab.paths import RESOURCES
from reachlab.stage.flicker import FlickerLayer
from reachlab.stage.flicker_guard import FlickerGuard
from reachlab.stage.frame_meter import FrameMeter
from reachlab.stage.pictures import has_graphics_card
from reachlab.stage.pointer import PointerWatch
from reachlab.stage.relay import Relay, StageState
from reachlab.stage.view import StageView
from reachlab.tasks.scene import Scene

_RATING_KEYS = {str(value): value for value in range(1, 10)}
_MONITOR_GONE = (
    "The participant's monitor has gone. Check its cable and its power, or show their view on "
    "another."
)


class StageWindow(StageView):
    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self.setWindowTitle("Reachlab participant view")
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "reachlab.svg")))
        self.setMinimumSize(320, 200)
        # The experimenter keeps the keyboard when the window appears.
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._send = send
        self._pointer = PointerWatch(self, send)
        flicker = FlickerLayer(self, synced=has_graphics_card())
        flicker.surface.stackUnder(self._lettering)
        self._guard = FlickerGuard(self, flicker, send)
        self._placement = ShowStage(False)
        self._asking = self._measuring = False
        self._scene_meant = Scene()
        self._monitor = ""
        """The name of the monitor that the window was put on, for as long as it should be there."""
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenRemoved.connect(self._lose_monitor)
        application.screenAdded.connect(self._regain_monitor)

    def follow(self, state: StageState) -> None:
        self._asking = bool(state.scene.question)
        self.set_sound_works(state.sound_works)
        self._scene_meant = state.scene
        if not self._measuring:
            self.show_scene(state.scene)
        # By identity: the same request, made again, must undo an Escape or a close.
        if state.placement is not self._placement:
            self._placement = state.placement
            self._place(state.placement)
        self._pointer.follow(state.pointer)
        self._guard.follow(self._scene, state.may_flicker_at)

    def measure_frames(self, seconds: float) -> None:
        if not self.isVisible():
            self._send(ReportTiming("frames", problem="Show the participant's view first."))
            return
        self._measuring = True
        FrameMeter(self, seconds, self._report_frames)

    def _report_frames(self, intervals: tuple[float, ...]) -> None:
        self._measuring = False
        self.show_scene(self._scene_meant)
        self._send(ReportTiming("frames", intervals, "Too few frames were drawn."))

    def _lose_monitor(self, screen: QScreen) -> None:
        if screen.name() == self._monitor:
            # The system would put it over the experimenter's window.
            self.hide()
            self._send(ReportScreen(_MONITOR_GONE))

    def _regain_monitor(self, screen: QScreen) -> None:
        if screen.name() == self._monitor:
            self._place(replace(self._placement, screen=self._monitor))
            self._send(ReportScreen(""))

    def _place(self, placement: ShowStage) -> None:
        screen = _find_screen(placement.screen)
        self._monitor = screen.name() if placement.visible else ""
        if not placement.visible:
            self.hide()
            return
        if screen is not self.screen():
            # A window manager will not move a window that is full screen.
            self.hide()
            self.setScreen(screen)
        if placement.full_screen:
            self.setCursor(Qt.CursorShape.BlankCursor)
            self.setGeometry(screen.geometry())
            self.showFullScreen()
        else:
            self._show_framed(screen)

    def _show_framed(self, screen: QScreen) -> None:
        room = screen.availableGeometry()
        frame = QRect(room.topLeft(), room.size() * 0.6)
        frame.moveCenter(room.center())
        self.unsetCursor()
        self.showNormal()
        self.setGeometry(frame)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.isAutoRepeat():
            return
        escape = event.key() == Qt.Key.Key_Escape
        # Someone who feels unwell need not find the right key.
        between_trials = bool(self._scene.shapes) and not self._asking
        stops = self._scene.flickers or ((escape or between_trials) and self._guard.expects_flicker)
        if stops or event.key() == Qt.Key.Key_Space:
            self._guard.stop()
            self._send(Pause())
        elif escape and self.isFullScreen():
            self._show_framed(self.screen())
        elif self._asking and event.text() in _RATING_KEYS:
            self._send(Rate(_RATING_KEYS[event.text()]))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        self.hide()
        self._send(Pause())
        self._send(ShowStage(False))


def _find_screen(name: str) -> QScreen:
    """The named monitor, or the primary one if it has been unplugged."""
    named = (screen for screen in QGuiApplication.screens() if screen.name() == name)
    return next(named, QGuiApplication.primaryScreen())


class _Bridge(QObject):
    """Carries the relay's news over to the thread that draws."""

    changed = Signal()
    measure = Signal(float)
    ended = Signal()


def run_window(relay: Relay) -> None:
    """Show what the relay hears, until the engine has gone."""
    # The process has muted the C library's standard error, where Qt would explain a failure.
    qInstallMessageHandler(lambda _kind, _where, message: print(message, file=sys.stderr))
    # The sound's thread waits this long for the drawing thread at each of its many steps.
    sys.setswitchinterval(0.001)
    application = QApplication(["reachlab"])
    application.setQuitOnLastWindowClosed(False)
    window = StageWindow(relay.send)
    bridge = _Bridge()
    queued = Qt.ConnectionType.QueuedConnection
    bridge.changed.connect(lambda: window.follow(relay.state), queued)
    # Not `quit`, which asks the window to close and is refused.
    bridge.ended.connect(lambda: application.exit(0), queued)
    bridge.measure.connect(window.measure_frames, queued)
    relay.on_change, relay.on_measure = bridge.changed.emit, bridge.measure.emit

    def listen() -> None:
        try:
            relay.listen()
        finally:
            bridge.ended.emit()

    threading.Thread(target=listen, name="link", daemon=True).start()
    application.exec()
