"""Everything in the scene but the body, as lists of flat shapes: targets, guides and shadows."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.stage.drawing.kinematics import ArmPose
from reachlab.tasks.scene import ArmView

Colour = tuple[float, float, float, float]

_IDLE: Colour = (0.62, 0.76, 0.9, 0.55)
_NEXT: Colour = (1.0, 0.8, 0.42, 0.9)
_GO: Colour = (1.0, 0.7, 0.16, 1.0)
_REACHED: Colour = (0.3, 0.88, 0.6, 1.0)
_GUIDE: Colour = (0.75, 0.86, 0.96, 0.4)


class Shape(IntEnum):
    """The numbers are those that the mark shader tests for."""

    DOT = 0
    BUBBLE = 1
    BALL = 2
    RING = 3
    DASHED_RING = 4
    TICK = 5
    GLOW = 6


@dataclass(frozen=True)
class Mark:
    """A shape that faces the camera."""

    shape: Shape
    centre: Vector
    radius: float
    colour: Colour
    in_front: bool = False
    """Drawn over the arm, wherever the arm is."""


@dataclass(frozen=True)
class Shadow:
    """A soft stripe on the table, straight below the line from `start` to `end`."""

    start: Floats
    end: Floats
    radius: float
    darkness: float


def marks_for(arm: ArmView, pose: ArmPose, radius: float, table_height: float) -> list[Mark]:
    others = [target for target in arm.targets if target != arm.goal]
    marks = [Mark(Shape.BUBBLE, target, radius, _IDLE) for target in others]
    marks.append(Mark(Shape.DOT, arm.home, 0.3 * radius, _IDLE))
    for target in others:
        marks += _dotted(target, arm.home, 0.0014, _GUIDE, skip=radius)
    marks += _drop_line(_vector(pose.hand), table_height, _GUIDE)
    for share, point in enumerate(arm.trace or ()):
        size = radius * (0.15 + 0.45 * share / len(arm.trace or ()))
        marks.append(Mark(Shape.DOT, point, size, _GO, in_front=True))
    if arm.goal is not None:
        marks += _goal_marks(arm, arm.goal, radius)
        marks += _drop_line(arm.goal, table_height, _GUIDE)
    return marks


def _goal_marks(arm: ArmView, goal: Vector, radius: float) -> list[Mark]:
    """Each state has a shape of its own: a dashed ring, a full ring with a trail, or a tick."""
    colour = _REACHED if arm.reached else _GO if arm.moving else _NEXT
    ring = Shape.RING if arm.reached or arm.moving else Shape.DASHED_RING
    marks = [
        Mark(Shape.BALL, goal, radius, colour),
        Mark(ring, goal, 1.5 * radius, colour, in_front=True),
    ]
    if arm.reached:
        marks.append(Mark(Shape.TICK, goal, 0.8 * radius, colour, in_front=True))
    elif arm.moving:
        marks.insert(0, Mark(Shape.GLOW, goal, 2.6 * radius, colour))
        marks += _dotted(goal, arm.hand, 0.004, colour, spacing=0.02, skip=radius)
    else:
        marks += _dotted(goal, arm.hand, 0.002, colour, skip=radius)
    return marks


def shadows_for(arm: ArmView, pose: ArmPose, radius: float) -> list[Shadow]:
    fingers = pose.hand + 0.18 * (pose.hand - pose.elbow)
    shadows = [
        Shadow(pose.shoulder, pose.elbow, 0.075, 0.16),
        Shadow(pose.elbow, pose.hand, 0.055, 0.22),
        Shadow(pose.hand, fingers, 0.06, 0.26),
    ]
    for place in {*arm.targets, arm.goal}:
        if place is not None:
            darkness = 0.42 if place == arm.goal else 0.16
            shadows.append(Shadow(np.array(place), np.array(place), 1.4 * radius, darkness))
    return shadows


def _drop_line(point: Vector, table_height: float, colour: Colour) -> list[Mark]:
    foot = (point[0], table_height, point[2])
    return [*_dotted(foot, point, 0.0014, colour), Mark(Shape.DOT, foot, 0.005, colour)]


def _dotted(
    start: Vector,
    end: Vector,
    radius: float,
    colour: Colour,
    spacing: float = 0.012,
    skip: float = 0.0,
) -> list[Mark]:
    """Counted from `start`, so that the dots stay put while `end` moves."""
    line = np.subtract(end, start)
    length = float(np.linalg.norm(line))
    if not skip < length < 2:
        return []
    dots = start + np.arange(skip + spacing, length, spacing)[:, None] / length * line
    return [Mark(Shape.DOT, (x, y, z), radius, colour) for x, y, z in dots.tolist()]


def _vector(point: Floats) -> Vector:
    x, y, z = point.tolist()
    return x, y, z
