"""Causal filters whose output does not depend on how the samples were cut into chunks."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.errors import InputError
from reachlab.signals.state import Stateful

Band = tuple[float, float]
Section = tuple[float, float, float, float, float]
"""b0, b1, b2, a1, a2 of (b0 + b1 z + b2 z²) / (1 + a1 z + a2 z²), where z delays by one sample."""

_BLOCK = 16


class HoldMissing(Stateful):
    """Replaces a NaN or infinite sample with the channel's last good one.

    A single such value would otherwise stay in a recursive filter for ever.
    """

    memory = ("last",)

    def __init__(self, n_channels: int) -> None:
        self.last = np.zeros(n_channels)

    def __call__(self, samples: Floats) -> Floats:
        good = np.isfinite(samples)
        if not good.all():
            padded = np.vstack([self.last, samples])
            rows = np.where(good, np.arange(1, len(padded))[:, None], 0)
            samples = np.take_along_axis(padded, np.maximum.accumulate(rows, axis=0), axis=0)
        if len(samples):
            self.last = samples[-1].copy()
        return samples


class _BlockFilters(Stateful):
    """Recursive filters, started at the signal's level so that a DC offset does not ring.

    A block of samples and the filter's state give the block's output and the next state in one
    matrix product, for all bands and channels. That is several times quicker than `sosfilt` on
    short chunks. Blocks lie on a fixed grid, and an unfinished one is computed again when more of
    it arrives, so even the rounding is the same for any chunking. Samples must be finite.
    """

    memory = ("block", "filled", "level", "started")

    def __init__(self, filters: Sequence[tuple[Section, ...]], n_channels: int) -> None:
        self._matrices = np.array([_block_matrix(sections) for sections in filters])
        self.block = np.zeros((*self._matrices.shape[:2], n_channels))
        """The samples of the unfinished block, and then the state before it."""
        self.filled = 0
        self.level = np.zeros(n_channels)
        self.started = False

    def _filter(self, samples: Floats) -> Floats:
        """(n_samples, n_channels) to (n_filters, n_samples, n_channels), less the first level."""
        if len(samples) and not self.started:
            self.level, self.started = samples[0].astype(float), True
        samples = samples - self.level
        filtered = np.empty((len(self.block), *samples.shape))
        done = 0
        while done < len(samples):
            count = min(_BLOCK - self.filled, len(samples) - done)
            new = slice(self.filled, self.filled + count)
            self.block[:, new] = samples[done : done + count]
            result = self._matrices @ self.block
            filtered[:, done : done + count] = result[:, new]
            done, self.filled = done + count, new.stop % _BLOCK
            if not self.filled:
                # The output stands where the next samples will, and has no weight until then.
                self.block = result
        return filtered


class FilterBank(_BlockFilters):
    """Butterworth band-passes."""

    def __init__(self, bands: Sequence[Band], sfreq: float, n_channels: int, order: int) -> None:
        highest = max(high for _, high in bands)
        if highest >= sfreq / 2:
            raise InputError(
                f"A rate of {sfreq:g} Hz is too low for a band that reaches {highest:g} Hz. "
                f"Record at more than {2 * highest:g} Hz."
            )
        super().__init__([tuple(_butterworth(band, sfreq, order)) for band in bands], n_channels)

    def __call__(self, samples: Floats) -> Floats:
        """(n_samples, n_channels) to (n_bands, n_channels, n_samples)."""
        return self._filter(samples).swapaxes(1, 2)


class Cascade(_BlockFilters):
    """One filter after another, such as `high_pass(...) + low_pass(...)`."""

    def __init__(self, sections: tuple[Section, ...], n_channels: int) -> None:
        super().__init__([sections], n_channels)
        self._passes_level = all(b0 + b1 + b2 for b0, b1, b2, _, _ in sections)

    def __call__(self, samples: Floats) -> Floats:
        """(n_samples, n_channels) to the same."""
        return self._filter(samples)[0] + self._passes_level * self.level


def high_pass(hz: float, sfreq: float) -> tuple[Section, ...]:
    """Of the first order."""
    k = math.tan(math.pi * hz / sfreq)
    return ((1 / (1 + k), -1 / (1 + k), 0.0, (k - 1) / (1 + k), 0.0),)


def low_pass(hz: float, sfreq: float, order: int) -> tuple[Section, ...]:
    """Butterworth's."""
    k = math.tan(math.pi * hz / sfreq)
    sections = [(k / (1 + k), k / (1 + k), 0.0, (k - 1) / (1 + k), 0.0)] * (order % 2)
    for pair in range(order // 2):
        damping = 2 * math.sin(math.pi * (2 * pair + 1) / (2 * order)) * k
        scale = 1 + damping + k * k
        gain = k * k / scale
        sections.append((gain, 2 * gain, gain, 2 * (k * k - 1) / scale, 1 - 2 * damping / scale))
    return tuple(sections)


def notch(hz: float, sfreq: float, width: float) -> tuple[Section, ...]:
    """Nothing where the rate is too low to hold that frequency."""
    if hz + width >= sfreq / 2:
        return ()
    gain = 1 / (1 + math.tan(math.pi * width / sfreq))
    middle = -2 * gain * math.cos(2 * math.pi * hz / sfreq)
    return ((gain, middle, gain, middle, 2 * gain - 1),)


@cache
def _block_matrix(sections: tuple[Section, ...]) -> Floats:
    """From a block and the state before it to its output and the state after it."""
    block, states = np.split(np.eye(_BLOCK + 2 * len(sections)), [_BLOCK])
    for section, (b0, b1, b2, a1, a2) in enumerate(sections):
        first, second = states[2 * section : 2 * section + 2]
        for row in block:
            given = row.copy()
            row[:] = b0 * given + first
            first[:], second[:] = b1 * given + second - a1 * row, b2 * given - a2 * row
    return np.vstack([block, states])


def _butterworth(band: Band, sfreq: float, order: int) -> Iterator[Section]:
    """The sections of a band-pass.

    It is `scipy.signal.butter`, whose import alone would take a tenth of a calibration.
    """
    low, high = np.tan(np.pi * np.array(band) / sfreq)
    width = high - low
    analogue = [(width, low * high)] * (order % 2)
    for pole in np.exp(1j * np.pi * (2 * np.arange(order // 2) + order + 1) / (2 * order)):
        roots = np.roots([1, -pole * width, low * high])
        analogue += [(-2 * root.real, abs(root) ** 2) for root in roots]
    for a, b in analogue:
        gain = width / (1 + a + b)
        yield gain, 0.0, -gain, 2 * (b - 1) / (1 + a + b), (1 - a + b) / (1 + a + b)


class MovingMean(Stateful):
    """The mean of the last `width` values along the first axis; the past before them is zero."""

    memory = ("tail",)

    def __init__(self, shape: tuple[int, ...], width: int) -> None:
        self._width = width
        self.tail = np.zeros((width, *shape))

    def __call__(self, values: Floats | Bools, at: Ints) -> Floats:
        """(n_values, ...) to (len(at), ...): the means of the windows that end at `at`."""
        joined = np.concatenate([self.tail, values], dtype=np.float64)
        self.tail = joined[len(values) :].copy()
        if not len(at):
            return joined[:0]
        # The sum starts anew in each call, so an artefact's rounding error does not live on.
        sums = np.cumsum(joined, axis=0, out=joined)
        return (sums[at + self._width] - sums[at]) / self._width
