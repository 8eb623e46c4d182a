"""The r² map of imagery against each trial's reference, and what it proposes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.decoders.erd.selection import Selection
from reachlab.signals.rsquared import BINS, signed_r_squared
from reachlab.signals.setup.positions import angles_between, placed
from reachlab.signals.stream import Channel

_PERMUTATIONS = 2000
# Neighbours are at most this much further apart than one of them is from its nearest electrode.
_NEAR = 1.5
_EVEN, _UNEVEN = (0.5, 0.5), (0.6, 0.4)
# Student's t from which one channel's ERD counts as clearer than the other's.
_CLEARER = 2.0
_TINY = 1e-30


def adjacent(channels: Sequence[Channel]) -> Bools:
    """(n, n): which are neighbours on the head. One without a position may be anybody's."""
    places, near = placed(channels), np.ones((len(channels),) * 2, bool)
    if len(places) > 1:
        rows = [row for row, channel in enumerate(channels) if channel.name in places]
        apart = angles_between(list(places.values()), list(places.values()))
        np.fill_diagonal(apart, np.inf)
        close = apart <= _NEAR * apart.min(axis=1)
        near[np.ix_(rows, rows)] = close | close.T
    np.fill_diagonal(near, False)
    return near


class ErdMap:
    def __init__(
        self, channels: Sequence[Channel], reference: Sequence[Floats], imagery: Sequence[Floats]
    ) -> None:
        """Each trial has its epochs' power in both periods, (n_epochs, n_channels, n_bins)."""
        self.channels, self.names = channels, [channel.name for channel in channels]
        self.r_squared = signed_r_squared(np.concatenate(reference), np.concatenate(imagery))
        """(n_channels, n_bins), negative for a desynchronisation."""
        before, during = (
            np.array([np.log(power + _TINY).mean(axis=0) for power in period])
            for period in (reference, imagery)
        )
        self._changes = during - before
        self._pairs = np.argwhere(np.triu(adjacent(channels)))

    @cached_property
    def proposal(self) -> Selection:
        """The bin and the two neighbours whose power falls with the largest r²."""
        together = self.r_squared[self._pairs].sum(axis=1)
        pair, column = np.unravel_index(together.argmin(), together.shape)
        first, second = sorted(self._pairs[pair], key=lambda row: self.r_squared[row, column])
        lead = _t(self._changes[:, second, column] - self._changes[:, first, column])
        return Selection(
            (self.names[first], self.names[second]),
            (BINS[column], BINS[column]),
            _UNEVEN if lead > _CLEARER else _EVEN,
        )

    def changes(self, selection: Selection) -> Floats:
        """(n_trials,): the logarithm of power in imagery over that in the reference."""
        return self._changes[:, *self._cells(selection)] @ np.array(selection.weights)

    def r_squared_of(self, selection: Selection) -> Floats:
        return self.r_squared[self._cells(selection)]

    def p(self, selection: Selection, seed: int) -> float:
        """How often the best pair on the whole map falls as surely as this selection does, when
        the two periods are swapped at random. Epochs overlap, so whole trials are swapped."""
        rivals = self._changes[:, self._pairs].mean(axis=2).reshape(len(self._changes), -1)
        changes = np.column_stack([self.changes(selection), rivals])
        changes /= np.linalg.norm(changes, axis=0) + _TINY
        signs = np.random.default_rng(seed).choice((-1.0, 1.0), (_PERMUTATIONS, len(changes)))
        lucky = (signs @ changes).min(axis=1) <= changes[:, 0].sum() + 1e-9
        return float((1 + lucky.sum()) / (1 + _PERMUTATIONS))

    def _cells(self, selection: Selection) -> tuple[list[int], list[int]]:
        return (
            [self.names.index(name) for name in selection.channels],
            [BINS.index(band) for band in selection.bands],
        )


def _t(values: Floats) -> float:
    return float(values.mean() * np.sqrt(len(values) - 1) / (values.std() + _TINY))
