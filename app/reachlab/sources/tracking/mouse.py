"""The pointer in the participant's window, for a lab that has no motion tracker."""

import numpy as np

from reachlab.protocols.tracking import Tracking
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.tracking.axes import choose_axes
from reachlab.sources.tracking.timed import EegTiming, TimedTracker

_LABELS = ("x", "y")
# The window that reports it also draws, which can take this long on a busy computer.
_STALE_SECONDS = 0.5


class MouseTracker(TimedTracker):
    name = "The mouse"
    remedy = "Show the participant's view, and move the mouse pointer into it."

    def __init__(self, settings: Tracking, eeg: EegTiming) -> None:
        own = {"home": (0, 0, 0), "stale_seconds": max(settings.stale_seconds, _STALE_SECONDS)}
        super().__init__(settings.model_copy(update=own), eeg)
        self._axes = choose_axes(self.name, _LABELS, settings.channels, "m")
        described = pylsl.StreamInfo("reachlab-mouse", "MoCap", 2, 0, "double64", "reachlab-mouse")
        described.set_channel_labels(list(_LABELS))
        described.set_channel_units(["window heights"] * 2)
        self._xml = described.as_xml()

    def hear(self, time: float, x: float, y: float) -> None:
        """In window heights from its centre, right and up; NaN outside it."""
        values = np.array([[x, y]])
        places = self._axes(values) * self._settings.mouse_span
        self._add(self._xml, values, places, np.array([time]), 0.0)
