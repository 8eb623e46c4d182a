"""Where electrodes are on the head, and which lie near which.

Positions are metres in MNE's head frame: x right, y to the nose, z up, with the nasion and both
ears at z = 0. Nearness is the angle seen from that frame's origin, so that measured positions and
the standard sphere's can be mixed whatever the size of the head.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.errors import InputError
from reachlab.paths import RESOURCES
from reachlab.signals.stream import Channel

HEAD_RADIUS = 0.095
# Radians: coarse enough that the tables' rounding does not tell mirror images apart.
_TIE = 1e-3
_ABOUT_AS_NEAR = 1.5


@cache
def position_table(name: str) -> Mapping[str, Vector]:
    """One of the tables in resources/caps, in its own order."""
    lines = (RESOURCES / "caps" / f"{name}.tsv").read_text(encoding="utf-8").splitlines()[1:]
    rows = (line.split("\t") for line in lines)
    return MappingProxyType({name: (float(x), float(y), float(z)) for name, x, y, z in rows})


def standard_position(name: str) -> Vector | None:
    """The place of a 10-05 electrode, given in its standard spelling."""
    return position_table("10-05").get(name)


def position_of(channel: Channel) -> Vector | None:
    """The channel's own position, or else the standard one for its name."""
    return channel.position if channel.position is not None else standard_position(channel.name)


def flatten(position: Vector) -> tuple[float, float]:
    """The place on a head map: Cz at (0, 0), nose at (0, 1), right ear at (1, 0)."""
    x, y, z = position
    across = math.hypot(x, y)
    if across == 0:
        return (0.0, 0.0)
    radius = math.atan2(across, z) / (math.pi / 2)
    return (radius * x / across, radius * y / across)


def directions(positions: Sequence[Vector]) -> Floats:
    """Unit vectors (n, 3) from the head's origin."""
    points = np.array(positions, dtype=float).reshape(-1, 3)
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)


def angles_between(these: Sequence[Vector], those: Sequence[Vector]) -> Floats:
    """Radians over the scalp, (len(these), len(those))."""
    return np.arccos(np.clip(directions(these) @ directions(those).T, -1, 1))


def placed(channels: Sequence[Channel]) -> dict[str, Vector]:
    """The position of each channel that has one, in stream order."""
    return {each.name: where for each in channels if (where := position_of(each)) is not None}


def nearest_to(
    channels: Sequence[Channel], landmarks: Sequence[str], count: int
) -> tuple[str, ...]:
    """The `count` channels nearest to any of the landmarks, in stream order.

    Landmarks are 10-05 names, which the cap need not hold, or else names of its channels. Fewer
    come back if fewer have a position.
    """
    positions = placed(channels)
    marks = [_landmark(name, positions) for name in landmarks]
    if not positions or not marks or count <= 0:
        return ()
    names, points = list(positions), list(positions.values())
    distances = angles_between(points, marks).min(axis=1)
    groups = sorted(_mirror_groups(points, distances), key=lambda group: distances[group[0]])
    chosen: list[int] = []
    for at, group in enumerate(groups):
        room = count - len(chosen)
        if room == 1 and len(group) == 2:
            group = _without_splitting(group, groups[:at], groups[at + 1 :], chosen, distances)
        chosen += group[: count - len(chosen)]
        if len(chosen) == count:
            break
    return tuple(names[index] for index in sorted(chosen))


def central_channels(channels: Sequence[Channel], count: int) -> tuple[str, ...]:
    """Those nearest C3, Cz and C4; taken evenly from the list if few have a known position."""
    if len(channels) <= count:
        return tuple(channel.name for channel in channels)
    nearest = nearest_to(channels, ("C3", "Cz", "C4"), count)
    if len(nearest) >= count / 2:
        return nearest
    spread = np.linspace(0, len(channels) - 1, count).round().astype(int)
    return tuple(channels[index].name for index in spread)


def neighbours(channels: Sequence[Channel], count: int = 4) -> dict[str, tuple[str, ...]]:
    """Each placed channel's `count` nearest others, the nearest first."""
    positions = placed(channels)
    names, points = list(positions), list(positions.values())
    distances = np.round(angles_between(points, points) / _TIE)
    np.fill_diagonal(distances, np.inf)
    order = np.argsort(distances, axis=1, kind="stable")[:, : max(0, min(count, len(names) - 1))]
    return {name: tuple(names[i] for i in row) for name, row in zip(names, order, strict=True)}


def _landmark(name: str, positions: Mapping[str, Vector]) -> Vector:
    # The standard place comes first: on a 128-electrode BioSemi cap, C3 is a socket's number.
    position = standard_position(name) or positions.get(name)
    if position is None:
        raise InputError(
            f"The position of '{name}' is unknown. Use a 10-05 name such as C3, "
            "or load an electrode file that holds it."
        )
    return position


def _mirror_groups(points: Sequence[Vector], distances: Floats) -> list[list[int]]:
    """Indices in left-right pairs that are equally near, and the others alone."""
    apart = angles_between(points, [(-x, y, z) for x, y, z in points])
    groups: list[list[int]] = []
    taken: set[int] = set()
    for index, twin in enumerate(apart.argmin(axis=1).tolist()):
        if index in taken:
            continue
        tied = apart[index, twin] < 10 * _TIE and abs(distances[index] - distances[twin]) < _TIE
        groups.append([index, twin] if tied and twin > index and twin not in taken else [index])
        taken.update(groups[-1])
    return groups


def _without_splitting(
    pair: list[int],
    before: list[list[int]],
    after: list[list[int]],
    chosen: list[int],
    distances: Floats,
) -> list[int]:
    """Fill the last place without parting a mirror pair, if a lone electrode is about as near.

    A lone electrode that gives way to the pair is taken out of `chosen`.
    """
    distance = distances[pair[0]]
    for group in after:
        if len(group) == 1 and distances[group[0]] <= _ABOUT_AS_NEAR * distance:
            return group
    for group in reversed(before):
        if len(group) == 1 and distances[group[0]] >= distance / _ABOUT_AS_NEAR:
            chosen.remove(group[0])
            break
    return pair
