"""A head model: what a dipole at each place in the brain gives at each electrode."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from reachlab.analysis.sources.forward import Forward, sphere_forward
from reachlab.analysis.sources.own_model import own_forward
from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.signals.setup.positions import placed
from reachlab.signals.stream import Channel

# A dipole has six unknowns, and the reference takes one electrode.
_FEWEST_ELECTRODES = 8
_MICROVOLTS_PER_NANOAMPERE_METRE = 1e-3


@dataclass(frozen=True)
class Head:
    """Positions are metres in MNE's head frame: x right, y to the nose, z up."""

    description: str
    channels: tuple[Channel, ...]
    """The EEG channels that have a position."""
    rows: tuple[int, ...]
    """Where those are among the channels that were given, and so in every pattern."""
    electrodes: Floats
    """(n_electrodes, 3)."""
    sites: Floats
    """(n_sites, 3)."""
    gain: Floats
    """(n_sites, n_electrodes, 3), in µV for each nAm."""


def head_model(channels: Sequence[Channel], own: Path | None = None) -> Head:
    """A three-layer sphere, or the user's `own` MNE forward solution or BEM.

    Channels that are not EEG or have no position are passed over.
    """
    places = placed([each for each in channels if each.type == "eeg"])
    rows = tuple(index for index, each in enumerate(channels) if each.name in places)
    if len(rows) < _FEWEST_ELECTRODES:
        raise InputError(
            f"Locating a source needs {_FEWEST_ELECTRODES} EEG electrodes with a position, and "
            f"there are {len(rows)}. Use a larger cap, give the electrodes 10-05 names, or load "
            "an electrode file."
        )
    used = tuple(channels[row] for row in rows)
    forward = _sphere(used) if own is None else own_forward(own, used)
    gain = forward.gain.reshape(len(used), -1, 3).swapaxes(0, 1).astype(np.float64)
    return Head(
        "a three-layer sphere" if own is None else f"the head model {own.name}",
        used,
        rows,
        forward.electrodes,
        forward.sites,
        gain * _MICROVOLTS_PER_NANOAMPERE_METRE,
    )


@lru_cache(maxsize=2)
def _sphere(channels: tuple[Channel, ...]) -> Forward:
    return sphere_forward(channels)
