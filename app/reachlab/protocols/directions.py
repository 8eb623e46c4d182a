"""The six reach directions, and the labels that name them or a flicker."""

import re

from reachlab.arrays import Vector

SIDES = ("left", "right")

DIRECTIONS: dict[str, Vector] = {
    "+x": (1.0, 0.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
    "+y": (0.0, 1.0, 0.0),
    "-y": (0.0, -1.0, 0.0),
    "+z": (0.0, 0.0, 1.0),
    "-z": (0.0, 0.0, -1.0),
}

WORDS = {"+x": "right", "-x": "left", "+y": "up", "-y": "down", "+z": "forward", "-z": "back"}


def flicker_hz(label: str) -> float | None:
    """The frequency that a label such as `13Hz` or `8.57 hz` names; None for any other label."""
    found = re.fullmatch(r"(\d+(?:[.,]\d*)?)\s*hz", label.strip(), re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else None


def parse_label(label: str) -> tuple[str, str] | None:
    """`left:+x` to its arm and direction, a bare `+x` to no arm; None for any other label."""
    arm, _, direction = label.strip().lower().replace("−", "-").rpartition(":")
    arm, direction = arm.strip(), direction.strip()
    return (arm, direction) if arm in ("", *SIDES) and direction in DIRECTIONS else None
