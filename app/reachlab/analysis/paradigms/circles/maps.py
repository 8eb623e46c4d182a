"""Rows of scalp maps. There are none where too few electrodes have a position."""

from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.figures.eeg import scalp
from reachlab.analysis.pages.blocks import Picture
from reachlab.arrays import Bools, Floats
from reachlab.signals.filters import Band
from reachlab.signals.setup.positions import flatten, placed
from reachlab.signals.stream import Channel

_FEWEST_FOR_A_MAP, _MAPS = 4, 8
_CHANGE = "Circling less\nresting"


def hertz(band: Band) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz"


def map_places(channels: Sequence[Channel]) -> tuple[list[int], Floats]:
    """The channels that a map can show, and their places on it."""
    places = placed(channels) if len(placed(channels)) >= _FEWEST_FOR_A_MAP else {}
    rows = [index for index, each in enumerate(channels) if each.name in places]
    return rows, np.array([flatten(place) for place in places.values()])


def cycle_maps(channels: Sequence[Channel], cycle: Floats, seconds: float) -> Iterator[Picture]:
    """`cycle` is (n_channels, n_steps) in µV."""
    rows, points = map_places(channels)
    if rows:
        maps = np.array([own.mean(axis=1) for own in np.array_split(cycle[rows], _MAPS, 1)]).T
        titles = [f"{(index + 0.5) * seconds / _MAPS:.2f} s" for index in range(_MAPS)]
        png = scalp(points, {"Mean cycle": maps}, True, "µV", titles, least=1.0)
        yield Picture("Round the circle", png, "Each map is the mean of an eighth of the cycle.")


def change_maps(
    channels: Sequence[Channel], change: Floats, bands: Sequence[Band], marked: Bools | None = None
) -> Iterator[Picture]:
    """`change` is (n_channels, n_bands) in dB."""
    rows, points = map_places(channels)
    if rows:
        titles = [hertz(band).replace(" ", "\n") for band in bands]
        crosses = None if marked is None else {_CHANGE: marked[rows]}
        png = scalp(points, {_CHANGE: change[rows]}, True, "dB", titles, 3.0, crosses)
        caption = " Crosses mark what is beyond chance." * bool(crosses)
        yield Picture("Power by band", png, f"Blue is less power while circling.{caption}")
