"""Where the scene is seen from. It depends on the layout only, so it holds still in a run."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.stage.drawing.kinematics import outward, solve_arm
from reachlab.tasks.scene import Scene

_FREE_REACH = 0.2
_HAND_ROOM = 0.04
_NEAR, _FAR = 0.05, 6.0
# In these views no target hides another, or lies behind an arm at home. A lone arm may have
# targets below and behind its hand, which show only from the side.
# Each is the degrees above and to the side of the homes, and the metres from them.
_TWO_ARM_VIEW = (63.0, 0.0, 0.76)
_LONE_ARM_VIEW = (42.0, 34.0, 0.9)
_UPRIGHT_PLANE_VIEW = (28.0, 0.0, 0.9)
# The part of the picture, from -1 to 1, that is clear of the captions and of the edges.
_BOTTOM, _TOP, _SIDE = -0.97, 0.66, 0.96


@dataclass(frozen=True)
class Layout:
    homes: tuple[tuple[str, Vector], ...]
    reach: float
    """How far from home a hand is expected to go, in metres."""
    upright_plane: bool = False

    @classmethod
    def of(cls, scene: Scene) -> "Layout":
        distances = [
            round(float(np.linalg.norm(np.subtract(target, arm.home))), 3)
            for arm in scene.arms
            for target in arm.targets
        ]
        homes = tuple((arm.side, arm.home) for arm in scene.arms)
        traced = any(arm.trace is not None for arm in scene.arms)
        return cls(homes or _EMPTY_ROOM, max([_FREE_REACH, *distances]), traced)

    @property
    def table_height(self) -> float:
        return min(home[1] for _, home in self.homes) - self.reach - 0.01

    @property
    def centre(self) -> Floats:
        return np.mean([home for _, home in self.homes], axis=0)


_EMPTY_ROOM = (("left", (-0.28, -0.24, 0.3)), ("right", (0.28, -0.24, 0.3)))


@dataclass(frozen=True)
class Camera:
    eye: Floats
    axes: Floats
    """(3, 3): its rows point right, up and ahead."""
    matrix: Floats
    """(4, 4), from the scene to clip space, for column vectors."""

    def project(self, points: Floats) -> Floats:
        """(n, 3) in metres to (n, 2) in the picture, from -1 to 1 with y up."""
        clip = points @ self.matrix[:, :3].T + self.matrix[:, 3]
        return clip[:, :2] / clip[:, 3:]


@lru_cache(maxsize=4)
def frame(layout: Layout, aspect: float) -> Camera:
    """The closest view of everywhere that the hands may go, in a picture of this width/height."""
    view_of_arms = _LONE_ARM_VIEW if len(layout.homes) == 1 else _TWO_ARM_VIEW
    above, aside, distance = _UPRIGHT_PLANE_VIEW if layout.upright_plane else view_of_arms
    if layout.upright_plane:
        # From straight behind, a shoulder that is above the hand would hide it.
        above += max(0.0, np.degrees(np.arctan2(-layout.centre[1], abs(layout.centre[2]))))
    pitch, yaw = np.radians([above, outward(layout.homes[0][0]) * aside])
    ahead = np.array([np.sin(yaw) * np.cos(pitch), -np.sin(pitch), np.cos(yaw) * np.cos(pitch)])
    right = np.array([np.cos(yaw), 0, -np.sin(yaw)])
    axes = np.array([right, np.cross(ahead, right), ahead])
    eye = layout.centre - distance * layout.reach / _FREE_REACH * ahead

    seen = (_points_to_show(layout, axes) - eye) @ axes.T
    slopes = seen[:, :2] / np.maximum(seen[:, 2:], _NEAR)
    low, high = slopes.min(axis=0), slopes.max(axis=0)
    width, height = high - low
    zoom = min(2 * _SIDE * aspect / width, (_TOP - _BOTTOM) / height)
    # A shifted lens keeps the shoulders at the bottom edge without changing the perspective.
    shift_x, shift_y = -zoom / aspect * (low[0] + high[0]) / 2, _BOTTOM - zoom * low[1]
    lens = np.array(
        [
            [zoom / aspect, 0, shift_x, 0],
            [0, zoom, shift_y, 0],
            [0, 0, (_FAR + _NEAR) / (_FAR - _NEAR), -2 * _FAR * _NEAR / (_FAR - _NEAR)],
            [0, 0, 1, 0],
        ]
    )
    view = np.eye(4)
    view[:3] = np.column_stack([axes, -axes @ eye])
    return Camera(eye, axes, lens @ view)


def _points_to_show(layout: Layout, axes: Floats) -> Floats:
    around = np.vstack([axes, -axes, np.eye(3), -np.eye(3)])
    points = []
    for side, home in layout.homes:
        pose = solve_arm(side, home)
        points += [home + (layout.reach + _HAND_ROOM) * around, pose.shoulder[None]]
        points.append(pose.elbow + _HAND_ROOM * around)
    return np.vstack(points)
