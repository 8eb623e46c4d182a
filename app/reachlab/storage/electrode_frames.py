"""Bringing a file's electrode coordinates, in whatever axes and unit, into the head frame."""

from dataclasses import dataclass, field
from itertools import permutations, product
from pathlib import Path

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.errors import InputError, name_some
from reachlab.signals.setup.caps import numbered_positions
from reachlab.signals.setup.positions import HEAD_RADIUS, directions, standard_position

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_HEAD_RADII = (0.05, 0.14)
# Where the best-fitting sphere's centre lies in an adult's head frame.
_CENTRE = np.array([0.0, 0.005, 0.04])
_MISPLACED = np.radians(40)


@dataclass
class Coordinates:
    """A file's points, turned so that x is right and y is front as far as the file says."""

    electrodes: dict[str, Vector] = field(default_factory=dict)
    landmarks: dict[str, Vector] = field(default_factory=dict)
    """Any of `nasion`, `left` and `right`."""
    axes_known: bool = False
    unit: str = ""
    """A key of METRES_PER, if the file declares one."""
    warnings: list[str] = field(default_factory=list)


def to_head_frame(found: Coordinates, path: Path) -> dict[str, Vector]:
    """Metres in MNE's head frame. What had to be assumed is added to `found.warnings`."""
    names, points = list(found.electrodes), np.array(list(found.electrodes.values()))
    numbered = numbered_positions(names)
    expected = {
        index: position
        for index, name in enumerate(names)
        if (position := numbered.get(name) or standard_position(name))
    }
    known, standard = list(expected), directions(list(expected.values()))
    _refuse_strays(names, points, path)
    anchored = len(found.landmarks) == 3
    if anchored:
        points = _from_landmarks(points, found.landmarks, path)
    turn = _turn_that_fits(points[known], standard)
    oriented = anchored or found.axes_known
    # Labs wire numbered sockets as they like, so those only help where nothing else is known.
    if numbered and turn is not None and (oriented or np.linalg.det(turn) < 0):
        turn = None
    if turn is not None:
        _question_turn(turn, found, anchored, path)
        points = points @ turn.T
    elif not oriented and (numbered or len(known) < 3):
        found.warnings.append(
            f"{path.name} gives neither its axes nor the nasion and both ears, so x is taken to "
            "point right and y to the nose. Check left, right and front on the head map."
        )
    radii = np.linalg.norm(points, axis=1)
    if not anchored and radii.min() > 0 and np.ptp(radii) < 0.02 * radii.mean():
        points = _from_ideal_sphere(points / radii[:, None], known, standard)
    else:
        points = _in_metres(points, found, path)
        points = points if anchored else _centred(points)
    agreement = (directions(points[known].tolist()) * standard).sum(axis=1)
    far = [names[known[i]] for i in np.flatnonzero(agreement < np.cos(_MISPLACED))]
    if far and not numbered:
        found.warnings.append(
            f"{path.name} puts {name_some(far)} far from the usual place. Check the head map."
        )
    return {name: (x, y, z) for name, (x, y, z) in zip(names, points.tolist(), strict=True)}


def _refuse_strays(names: list[str], points: Floats, path: Path) -> None:
    """A lost decimal point throws one electrode far from the rest."""
    apart = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    radii = np.linalg.norm(points, axis=1)
    # One mastoid is far from a patch of motor electrodes too, but no farther from the origin.
    strays = np.flatnonzero((apart > 3 * np.median(apart)) & (radii > 2 * np.median(radii)))
    if len(names) >= 5 and strays.size:
        raise InputError(
            f"{path} puts {name_some(names[i] for i in strays)} far off the head that the other "
            "electrodes lie on. Check the decimal points and the unit in those rows."
        )


def _from_landmarks(points: Floats, landmarks: dict[str, Vector], path: Path) -> Floats:
    nasion, left, right = (np.array(landmarks[name]) for name in ("nasion", "left", "right"))
    up = np.cross(right - left, nasion - left)
    if np.linalg.norm(up) <= 0.05 * np.sum((right - left) ** 2):
        raise InputError(
            f"In {path}, the nasion and the ears lie on one line. Correct them, or remove them."
        )
    to_right, up = (right - left) / np.linalg.norm(right - left), up / np.linalg.norm(up)
    origin = left + to_right * ((nasion - left) @ to_right)
    turned = (points - origin) @ np.array([to_right, np.cross(up, to_right), up]).T
    if np.median(turned[:, 2]) < 0:
        raise InputError(
            f"In {path}, the electrodes lie below the nasion and ears, so left and right are "
            "swapped. Check the labels of the two ears, and the sign of the left-right axis."
        )
    return turned


def _turn_that_fits(points: Floats, standard: Floats) -> Floats | None:
    """An exchange of axes that brings electrodes where their names say, if they are not there."""
    if len(points) < 3:
        return None
    given, wanted = points - points.mean(axis=0), standard - standard.mean(axis=0)
    products = wanted.T @ given / max(np.linalg.norm(given) * np.linalg.norm(wanted), 1e-30)
    turns = [
        np.eye(3)[list(order)] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
    # A few electrodes in one plane fit a mirror image as well, so a rotation is preferred.
    best = max(turns, key=lambda turn: (turn * products).sum() + 0.01 * np.linalg.det(turn))
    fit = (best * products).sum()
    return best if fit > 0.7 and fit > np.trace(products) + 0.25 else None


def _question_turn(turn: Floats, found: Coordinates, anchored: bool, path: Path) -> None:
    if np.linalg.det(turn) < 0 or anchored:
        raise InputError(
            f"{path} is mirrored or turned: its electrodes are not on the sides of the head that "
            "their names say. Check the order of its columns, their signs, and any landmarks."
        )
    front = int(np.abs(turn[1]).argmax())
    axis = f"{'-' if turn[1, front] < 0 else ''}{'xyz'[front]}"
    found.warnings.append(
        f"The axes that {path.name} should have contradict its electrodes' names, so the cap was "
        "turned to fit the names. Check the head map."
        if found.axes_known
        else f"{path.name} does not give its axes. By its electrodes' names, {axis} points to the "
        "nose, and the cap was turned to fit. Check the head map."
    )


def _from_ideal_sphere(units: Floats, known: list[int], standard: Floats) -> Floats:
    """EEGLAB and BrainVision have Fpz and T7 on the equator, where the head frame has the ears."""
    down = np.arccos(np.clip(units[:, 2], -1, 1))
    around = np.arctan2(units[:, 1], units[:, 0])
    usable = down[known] > 0.3
    ratios = np.arccos(np.clip(standard[usable, 2], -1, 1)) / down[known][usable]
    down = down * (np.clip(np.median(ratios), 0.7, 1.0) if len(ratios) >= 3 else 0.8)
    across = np.sin(down)
    units = np.column_stack([across * np.cos(around), across * np.sin(around), np.cos(down)])
    return HEAD_RADIUS * units


def _fit_sphere(points: Floats) -> tuple[Floats, float] | None:
    """Centre and radius, unless the points are too few or too near one plane to tell."""
    mean = points.mean(axis=0)
    spread = np.linalg.svd(points - mean, compute_uv=False)
    if len(points) < 8 or spread[2] <= 0.2 * spread[0]:
        return None
    design = np.column_stack([2 * (points - mean), np.ones(len(points))])
    centre = mean + np.linalg.lstsq(design, ((points - mean) ** 2).sum(axis=1))[0][:3]
    return centre, float(np.median(np.linalg.norm(points - centre, axis=1)))


def _in_metres(points: Floats, found: Coordinates, path: Path) -> Floats:
    sphere = _fit_sphere(points)
    radius = sphere[1] if sphere else float(np.median(np.linalg.norm(points, axis=1)))
    if radius <= 0:
        raise InputError(f"{path} gives its electrodes no positions. Export it with coordinates.")
    low, high = _HEAD_RADII
    unit = next((name for name, size in METRES_PER.items() if low < radius * size < high), None)
    if found.unit and unit != found.unit:
        taken = f"read as {unit}" if unit else "scaled to an adult's head"
        found.warnings.append(
            f"{path.name} is declared in {found.unit}, but no head has a radius of {radius:.3g} "
            f"{found.unit}. It was {taken}."
        )
    return points * (METRES_PER[unit] if unit else HEAD_RADIUS / radius)


def _centred(points: Floats) -> Floats:
    """Without landmarks, move points whose origin is plainly not between the ears."""
    sphere = _fit_sphere(points)
    if sphere is None or np.linalg.norm(sphere[0] - _CENTRE) < 0.025:
        return points
    return points - sphere[0] + _CENTRE
