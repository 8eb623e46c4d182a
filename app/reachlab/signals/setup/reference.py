"""References and the repair of bad electrodes, as matrices.

Each is (n_channels, n_channels), for `samples @ matrix.T`, so that they combine by multiplication.
Only EEG channels are changed or drawn on. A zero weight does not stop a NaN, so pick the voltage
channels first where others may hold NaN.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.polynomial import legendre

from reachlab.arrays import Floats, Vector
from reachlab.errors import InputError, name_some
from reachlab.signals.setup.positions import angles_between, directions, placed
from reachlab.signals.stream import Channel

_LAPLACIAN_NEIGHBOURS = 4
# Perrin, Pernier, Bertrand and Echallier 1989, with the values that MNE uses.
_STIFFNESS = 4
_LEGENDRE_TERMS = 50
_REGULARISATION = 1e-5


def linked_reference(channels: Sequence[Channel], references: Sequence[str]) -> Floats:
    """Each EEG channel minus the mean of the named ones, such as both mastoids."""
    if not references:
        raise InputError("A linked reference needs its electrodes. Name them, such as M1 and M2.")
    _check_known(channels, references)
    return _minus_mean_of(channels, references)


def small_laplacian(channels: Sequence[Channel], bad: Collection[str] = ()) -> Floats:
    """Each EEG channel minus its nearest four good neighbours, weighted by inverse distance.

    Electrodes that tie for the fourth place all count, so that left and right are treated alike.
    """
    eeg = _good_eeg(channels, ())
    positions = placed(eeg)
    _check_placed([each.name for each in eeg if each.name not in bad], positions, "A Laplacian")
    good = [name for name in positions if name not in bad]
    if len(good) < 3:
        raise InputError(
            f"A Laplacian needs three good EEG electrodes, and there are {len(good)}. "
            "Include more electrodes, or choose another reference."
        )
    matrix, columns = np.eye(len(channels)), _indices(channels, good)
    distances = angles_between(list(positions.values()), [positions[name] for name in good])
    for row, apart in zip(_indices(channels, list(positions)), distances, strict=True):
        apart[np.equal(columns, row)] = np.inf
        farthest = np.sort(apart)[min(_LAPLACIAN_NEIGHBOURS, len(good) - 1) - 1]
        weights = (apart <= farthest + 1e-3) / np.maximum(apart, 1e-3)
        matrix[row, columns] -= weights / weights.sum()
    return matrix


def interpolation(
    channels: Sequence[Channel], bad: Collection[str], origin: Vector = (0.0, 0.0, 0.0)
) -> Floats:
    """Replace each bad EEG channel by a spherical spline, about `origin`, through the good ones."""
    _check_known(channels, bad)
    matrix = np.eye(len(channels))
    targets = [each for each in channels if each.type == "eeg" and each.name in bad]
    if not targets:
        return matrix
    wanted, known = placed(targets), placed(_good_eeg(channels, bad))
    _check_placed([each.name for each in targets], wanted, "Interpolation")
    if len(known) < 3:
        raise InputError(
            "Interpolation needs three good EEG electrodes with positions, and there are "
            f"{len(known)}. Drop the bad electrodes instead, or choose the cap."
        )
    sources, sinks = (
        directions((np.array(list(points.values())) - origin).tolist())
        for points in (known, wanted)
    )
    # The last row and column make the weights sum to one, whatever the reference is.
    system = np.ones((len(known) + 1, len(known) + 1))
    system[:-1, :-1] = _spline(sources @ sources.T) + _REGULARISATION * np.eye(len(known))
    system[-1, -1] = 0
    sides = np.vstack([_spline(sources @ sinks.T), np.ones(len(wanted))])
    rows = _indices(channels, list(wanted))
    matrix[rows] = 0
    matrix[np.ix_(rows, _indices(channels, list(known)))] = np.linalg.solve(system, sides)[:-1].T
    return matrix


def _spline(cosines: Floats) -> Floats:
    orders = np.arange(1.0, _LEGENDRE_TERMS + 1)
    factors = (2 * orders + 1) / (4 * np.pi * (orders * (orders + 1)) ** _STIFFNESS)
    return np.asarray(legendre.legval(cosines, np.concatenate([[0.0], factors])))


def _good_eeg(channels: Sequence[Channel], bad: Collection[str]) -> list[Channel]:
    return [each for each in channels if each.type == "eeg" and each.name not in bad]


def _indices(channels: Sequence[Channel], names: Sequence[str]) -> list[int]:
    places = {channel.name: index for index, channel in enumerate(channels)}
    return [places[name] for name in names]


def _minus_mean_of(channels: Sequence[Channel], names: Sequence[str]) -> Floats:
    weights = np.zeros(len(channels))
    weights[_indices(channels, names)] = 1
    is_eeg = [channel.type == "eeg" for channel in channels]
    return np.eye(len(channels)) - np.outer(is_eeg, weights / weights.sum())


def _check_known(channels: Sequence[Channel], names: Collection[str]) -> None:
    known = [channel.name for channel in channels]
    if missing := [name for name in names if name not in known]:
        raise InputError(
            f"There is no channel {name_some(missing)}. Choose among {name_some(known, 32)}."
        )


def _check_placed(names: Sequence[str], positions: Collection[str], purpose: str) -> None:
    if missing := [name for name in names if name not in positions]:
        raise InputError(
            f"{purpose} needs the position of {name_some(missing)}. Choose the cap, load an "
            "electrode file, or leave those electrodes out."
        )
