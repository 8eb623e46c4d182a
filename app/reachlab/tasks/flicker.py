"""A flickering target, the warning that goes before it, and what a monitor can show of it."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from reachlab.errors import name_some
from reachlab.tasks.shapes import Box

WARNING_HEADING = "Warning: this task shows flickering light"
WARNING = (
    "Flicker can cause seizures and migraine. Do not look if you or a relative have had epilepsy, "
    "or if flashing light has ever made you unwell.\n\n"
    "To stop it, press Esc, or shut your eyes and say so."
)
NOT_LOCKED = (
    "The flicker is timed by a clock, because the screen gives no vertical sync. Install the "
    "graphics driver and switch its vertical sync on, and use no remote desktop."
)
MOST_DROPPED = 0.01
"""The share of frames that may be lost without a warning."""
RATE_TOLERANCE = 0.002
"""A monitor that is said to run at 60 Hz often runs at 59.94."""


@dataclass(frozen=True)
class Flicker:
    hz: float
    box: Box
    """What is drawn while it is lit."""


def can_show(hz: float, refresh_hz: float) -> bool:
    """A cycle takes two frames at least. A faster one would come out at some other frequency."""
    return hz <= refresh_hz / 2 * (1 + RATE_TOLERANCE)


def frames_per_cycle(hz: float, refresh_hz: float) -> float:
    """A whole number wherever it nearly is one, so that every cycle is then the same."""
    frames = refresh_hz / hz
    return round(frames) if math.isclose(frames, round(frames), rel_tol=RATE_TOLERANCE) else frames


def monitor_warning(frequencies: Collection[float], refresh_hz: float) -> str:
    """What this monitor cannot show, or cannot show exactly; empty if all is well."""
    monitor = f"The participant's monitor, at {refresh_hz:.4g} Hz, cannot show"
    if too_fast := [hz for hz in frequencies if not can_show(hz, refresh_hz)]:
        return (
            f"{monitor} a flicker of {_listed(too_fast)} Hz, so such a target stays dark. Use "
            f"{refresh_hz / 2:.4g} Hz or less, or a faster monitor."
        )
    if uneven := [hz for hz in frequencies if frames_per_cycle(hz, refresh_hz) % 1]:
        ways = (math.floor, math.ceil)
        exact = {refresh_hz / max(2, way(refresh_hz / hz)) for hz in uneven for way in ways}
        return (
            f"{monitor} {_listed(uneven)} Hz exactly: longer and shorter cycles alternate, and "
            f"only their average is right. The nearest that it can are {_listed(exact)} Hz."
        )
    return ""


def _listed(frequencies: Iterable[float]) -> str:
    return name_some([f"{hz:.4g}" for hz in sorted(frequencies)])
