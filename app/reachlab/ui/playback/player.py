"""Play, pause, speed and the scrubber."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame

from reachlab.signals.ticks import TICK_RATE
from reachlab.ui.playback.reel import Reel
from reachlab.ui.playback.scrubber import Scrubber
from reachlab.ui.widgets.basics import Choice, Label, button, refuse, set_hint
from reachlab.ui.widgets.layout import row

_FRAME_MS = 50
_SPEEDS = (0.25, 0.5, 1, 2, 4, 8)


class Player(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("transport")
        self.scrubber = Scrubber()
        set_hint(self.scrubber, "Each block is a movement: tall if it was right, short if wrong.")
        self.scrubber.valueChanged.connect(self._show_time)
        self.scrubber.rangeChanged.connect(self._show_time)
        self.play = button("", self.toggle, "primary")
        self.play.setMinimumWidth(130)
        self._speed = Choice("Speed", [(f"{speed:g} ×", speed) for speed in _SPEEDS])
        self._speed.setCurrentIndex(_SPEEDS.index(1))
        self._time = Label(role="muted")
        self._time.setMinimumWidth(96)
        line = row(self.play, self._time, self._speed, spacing=12)
        line.insertWidget(1, self.scrubber, 1)
        line.setContentsMargins(12, 6, 12, 8)
        self.setLayout(line)
        self._played_until = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        self.show_reel(None)

    def show_reel(self, reel: Reel | None) -> None:
        self._set_playing(False)
        self.scrubber.show_reel(reel)
        refuse(self.play, "" if reel else "No run is loaded.")

    def toggle(self) -> None:
        if self.scrubber.value() == self.scrubber.maximum():
            self.scrubber.setValue(0)
        self._set_playing(self.play.isEnabled() and not self._timer.isActive())

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)

    def _set_playing(self, playing: bool) -> None:
        self.play.setText(f"{'Pause' if playing else 'Play'}  (P)")
        self._played_until = time.monotonic()
        if playing:
            self._timer.start()
        else:
            self._timer.stop()

    def _advance(self) -> None:
        rate = TICK_RATE * self._speed.currentData()
        ticks = int((time.monotonic() - self._played_until) * rate)
        self._played_until += ticks / rate
        if not self.scrubber.isSliderDown():
            self.scrubber.setValue(self.scrubber.value() + ticks)
        if self.scrubber.value() == self.scrubber.maximum():
            self._set_playing(False)

    def _show_time(self) -> None:
        times = (self.scrubber.value(), self.scrubber.maximum())
        clocks = ("{}:{:02}".format(*divmod(tick // TICK_RATE, 60)) for tick in times)
        self._time.setText(" of ".join(clocks))
