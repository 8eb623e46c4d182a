"""A montage as one matrix, from the amplifier's electrodes to the channels that a decoder reads."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some
from reachlab.signals.dropouts import MarkDead
from reachlab.signals.filters import HoldMissing
from reachlab.signals.setup.montage import Montage
from reachlab.signals.setup.reference import interpolation, linked_reference, small_laplacian
from reachlab.signals.state import Stateful
from reachlab.signals.stream import Channel

Cleaning = tuple[Sequence[str], Floats]
"""Electrodes, and the square matrix that takes an artefact out of them."""

# A channel outlasts the loss of an electrode that has less weight in it than this. Otherwise any
# loose electrode would end every channel of a cleaned cap.
_SLIGHT_WEIGHT = 0.1


@dataclass(frozen=True)
class Derivation:
    scheme: str
    """The montage's reference. `average` is not in the matrix: each method takes its own, over
    the channels that it reads and that work at the moment."""
    electrodes: tuple[str, ...]
    matrix: Floats
    """(n_channels, n_electrodes)."""


def derive(
    montage: Montage,
    available: Sequence[Channel],
    channels: Sequence[str],
    constant: Collection[str] = (),
    cleanings: Sequence[Cleaning] = (),
) -> Derivation | None:
    """How to make `channels` out of the `available` ones; None if they are read as they come.

    A `constant` electrode, such as the amplifier's own reference, adds nothing and is not read.
    `cleanings` come first, in their order, then interpolation, and then the reference.
    """
    if montage.scheme == "average" and not (cleanings or set(montage.interpolated) & set(channels)):
        return None
    kept = [channel for channel in available if channel.name not in montage.excluded]
    names = [channel.name for channel in kept]
    matrix = interpolation(kept, [name for name in montage.interpolated if name in names])
    if montage.scheme == "laplacian":
        matrix = small_laplacian(kept) @ matrix
    elif montage.scheme == "linked":
        if lost := [name for name in montage.linked if name in montage.excluded]:
            raise InputError(
                f"The linked reference needs {name_some(lost)}, which is excluded or has no "
                "signal. Choose another reference."
            )
        matrix = linked_reference(kept, montage.linked) @ matrix
    matrix = matrix[[names.index(name) for name in channels]]
    for cleaned, cleaning in reversed(cleanings):
        columns = [names.index(name) for name in cleaned]
        matrix[:, columns] = matrix[:, columns] @ cleaning
    read = [i for i, name in enumerate(names) if matrix[:, i].any() and name not in constant]
    return Derivation(montage.scheme, tuple(names[i] for i in read), matrix[:, read])


class Deriving(Stateful):
    """Applies a derivation. A channel is NaN while an electrode behind it is dead, since the
    mixture of the others would look like EEG and mean something else."""

    memory = ("dead", "held")

    def __init__(self, derivation: Derivation, sfreq: float) -> None:
        self._weights = derivation.matrix.T
        self.dead = MarkDead(len(derivation.electrodes), sfreq)
        self.held = HoldMissing(len(derivation.electrodes))

    def __call__(self, samples: Floats) -> Floats:
        """(n_samples, n_electrodes) to (n_samples, n_channels)."""
        samples = self.dead(samples)
        dead = np.isnan(samples)
        derived = self.held(samples) @ self._weights
        if dead.any():
            derived[dead @ np.abs(self._weights) > _SLIGHT_WEIGHT] = np.nan
        return derived
