"""Flat shapes for the participant's view.

x runs to the right and y up, from the centre. The square from -1 to 1 is always on the screen,
and a caption covers what lies above y = 0.8.
"""

from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]
Ink = Literal["plain", "muted", "accent", "target", "good", "bad"]


@dataclass(frozen=True)
class Disc:
    at: Point
    radius: float
    ink: Ink = "plain"
    filled: bool = True


@dataclass(frozen=True)
class Box:
    at: Point
    """Its centre."""
    size: Point
    ink: Ink = "plain"
    filled: bool = True


@dataclass(frozen=True)
class Line:
    points: tuple[Point, ...]
    width: float = 0.015
    ink: Ink = "plain"


@dataclass(frozen=True)
class Arrow:
    tail: Point
    tip: Point
    ink: Ink = "accent"


@dataclass(frozen=True)
class Face:
    at: Point
    radius: float
    happy: bool = True


@dataclass(frozen=True)
class Words:
    at: Point
    text: str
    height: float = 0.14
    ink: Ink = "plain"


Shape = Disc | Box | Line | Arrow | Face | Words


def fixation_cross(at: Point = (0.0, 0.0), reach: float = 0.05) -> tuple[Line, Line]:
    x, y = at
    return Line(((x - reach, y), (x + reach, y))), Line(((x, y - reach), (x, y + reach)))
