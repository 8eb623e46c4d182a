"""The sizes from which an electrode is judged, all in µV.

Most are a median over epochs of about a second, so that a blink or a swallow does not count.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reachlab.arrays import Floats, Ints

MAINS_HZ = (50, 60)
_LOUD = 4
_WORKING_RATE = 200.0
_EEG_BAND = (4.0, 45.0)
# Above alpha's harmonic and EGI's 20 Hz test signal, below the mains.
_NOISE_BAND = (23.0, 45.0)
_RUMBLE_BAND = (2.0, 6.0)
_LINE_HALF_WIDTH = 3.5


@dataclass(frozen=True)
class Epochs:
    values: Floats
    """(n_channels, n_epochs, n_times)."""
    sfreq: float

    @property
    def freqs(self) -> Floats:
        return np.fft.rfftfreq(self.values.shape[2], 1 / self.sfreq)


@dataclass(frozen=True)
class Sizes:
    """Each is (n_channels,)."""

    eeg: Floats
    """RMS from 4 to 45 Hz."""
    noise: Floats
    """RMS from 23 to 45 Hz, without narrow peaks."""
    rumble: Floats
    """RMS from 2 to 6 Hz: above drift, and below alpha."""
    mains: Floats
    """RMS of the larger of the 50 and 60 Hz peaks."""
    mains_hz: Ints
    drift: Floats
    """How far the baseline moves within 10 s."""


@dataclass(frozen=True)
class Jumps:
    """Each is (n_channels, n_epochs)."""

    largest: Floats
    """The largest change within 10 ms, without the mains."""
    sharpness: Floats
    """How many times larger that is than the changes around it."""
    rival: Floats
    """The largest change in any other channel at that moment."""


def cut_epochs(samples: Floats, sfreq: float) -> Epochs:
    """Finite samples (n_samples, n_channels) as epochs at 200 to 400 Hz, or their lower rate."""
    factor = max(1, int(sfreq // _WORKING_RATE))
    count = max(1, int(len(samples) / sfreq + 0.01))
    length = len(samples) // factor // count
    newest = samples[len(samples) - count * length * factor :]
    averaged = newest.reshape(count * length, factor, -1).mean(axis=1) if factor > 1 else newest
    values = np.array(averaged.T, dtype=float, order="C")
    values -= values.mean(axis=1, keepdims=True)
    return Epochs(values.reshape(-1, count, length), sfreq / factor)


def spectra(epochs: Epochs) -> Floats:
    """Real and imaginary parts, (2, n_channels, n_epochs, n_freqs), whose squares sum to µV²."""
    ramp, window = _ramp_and_window(epochs.values.shape[2])
    values = epochs.values - epochs.values.mean(axis=2, keepdims=True)
    values -= (values @ ramp)[..., None] * ramp
    transformed = np.fft.rfft(values * window)
    return np.stack([transformed.real, transformed.imag])


def sizes(epochs: Epochs, parts: Floats) -> Sizes:
    """Measure the epochs, given their `spectra`."""
    power, freqs = (parts**2).sum(axis=0), epochs.freqs
    noisy_bins = _band(epochs, _NOISE_BAND)
    # The median of a bin's power is ln 2 of its mean.
    noise = median(power[..., noisy_bins]) * len(noisy_bins) / np.log(2)
    lines = np.array([_line_power(power, freqs, _alias(hz, epochs.sfreq)) for hz in MAINS_HZ])
    return Sizes(
        eeg=np.sqrt(median(power[..., _band(epochs, _EEG_BAND)].sum(axis=2))),
        noise=np.sqrt(median(noise)),
        rumble=np.sqrt(median(power[..., _band(epochs, _RUMBLE_BAND)].sum(axis=2))),
        mains=np.sqrt(lines.max(axis=0)),
        mains_hz=np.array(MAINS_HZ)[lines.argmax(axis=0)],
        drift=_drift(epochs),
    )


def differences(epochs: Epochs, parts: Floats) -> Floats:
    """RMS from 4 to 45 Hz of one channel minus another, (n_channels, n_channels)."""
    rows = np.moveaxis(parts[..., _band(epochs, _EEG_BAND)], 1, 0).reshape(parts.shape[1], -1)
    products = rows @ rows.T / parts.shape[2]
    own = np.diag(products)
    return np.sqrt(np.maximum(own[:, None] + own[None, :] - 2 * products, 0))


def jumps(epochs: Epochs, smallest: float) -> Jumps:
    """Measure each epoch's largest change; `rival` only where that exceeds `smallest`."""
    n_channels, count, length = epochs.values.shape
    lag = max(1, round(0.01 * epochs.sfreq))
    whole = epochs.values.reshape(n_channels, -1)
    changes = np.zeros_like(whole)
    changes[:, lag:] = whole[:, lag:] - whole[:, :-lag]
    changes = changes.reshape(-1, length)
    hum = _hum_basis(length, epochs.sfreq)
    changes -= (changes @ hum) @ hum.T
    changes = np.abs(changes, out=changes).reshape(n_channels, -1)
    changes[:, :lag] = 0
    by_epoch = changes.reshape(n_channels, count, length)
    peaks = by_epoch.argmax(axis=2) + length * np.arange(count)
    reach = max(3 * lag, round(0.12 * epochs.sfreq))
    around = np.clip(peaks[..., None] + np.arange(-reach, reach + 1), 0, count * length - 1)
    nearby = np.sort(changes[np.arange(n_channels)[:, None, None], around], axis=2)
    largest = by_epoch.max(axis=2)
    # A spike has two edges, each of which the amplifier's filter may spread by a sample.
    sharpness = largest / np.maximum(nearby[..., -(2 * lag + 3)], 1e-9)
    rival = np.zeros_like(largest)
    # An electrode that is always loud would hide the pops of all the others.
    restless = median(changes[:, :: max(1, changes.shape[1] // 500)])
    witnesses = restless < max(_LOUD * float(median(restless)), 0.4 * smallest)
    for channel, epoch in np.argwhere(largest > smallest):
        peak = peaks[channel, epoch]
        meanwhile = changes[:, max(0, peak - lag) : peak + lag + 1].max(axis=1)
        meanwhile[channel] = 0
        rival[channel, epoch] = meanwhile.max(initial=0, where=witnesses)
    return Jumps(largest, sharpness, rival)


def common_signal(values: Floats) -> Floats:
    """The median over channels (the first axis): a reference that a few faults do not move."""
    return median(np.moveaxis(values, 0, -1))


def median(values: Floats) -> Floats:
    """Over the last axis. On short rows, sorting is several times faster than np.median."""
    count = values.shape[-1]
    if count == 0:
        return np.zeros(values.shape[:-1])
    ordered = np.sort(values, axis=-1)
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def _band(epochs: Epochs, band: tuple[float, float]) -> Ints:
    freqs = epochs.freqs
    inside = (freqs >= band[0]) & (freqs <= band[1])
    for hz in MAINS_HZ:
        inside &= np.abs(freqs - _alias(hz, epochs.sfreq)) > _LINE_HALF_WIDTH
    return np.flatnonzero(inside)


def _alias(hz: float, sfreq: float) -> float:
    return abs(hz - sfreq * round(hz / sfreq))


def _line_power(power: Floats, freqs: Floats, hz: float) -> Floats:
    """What stands above the spectrum on either side, so that broad noise is not taken for mains."""
    if hz < _NOISE_BAND[0]:
        return np.zeros(len(power))
    away = np.abs(freqs - hz)
    line, beside = away <= 2.5, (away > _LINE_HALF_WIDTH) & (away < 10)
    floor = median(power[..., beside]) / np.log(2) * line.sum()
    peak, floor = median(power[..., line].sum(axis=2)), median(floor)
    return np.where(peak > 5 * floor, peak - floor, 0.0)


def _drift(epochs: Epochs) -> Floats:
    n_channels, count, length = epochs.values.shape
    # Means over 100 ms hold no mains, and the median of a second's worth holds no blink.
    step = max(1, round(epochs.sfreq / 10))
    tenths = epochs.values[..., : length // step * step].reshape(n_channels, count, -1, step)
    baseline = median(tenths.mean(axis=3))
    stretches = np.lib.stride_tricks.sliding_window_view(baseline, min(count, 10), axis=1)
    return median(np.ptp(stretches, axis=2))


@lru_cache(maxsize=16)
def _ramp_and_window(length: int) -> tuple[Floats, Floats]:
    ramp = np.linspace(-1, 1, length)
    # Hann squared: strong mains would leak through Hann's side lobes into the noise band.
    window = np.hanning(length) ** 2
    return ramp / np.linalg.norm(ramp), window * np.sqrt(2 / length / (window**2).sum())


@lru_cache(maxsize=16)
def _hum_basis(length: int, sfreq: float) -> Floats:
    """Orthonormal columns that span a constant, and the mains with a slow change of phase."""
    times = np.arange(length) / sfreq
    waves = [
        wave(2 * np.pi * hz * times) * envelope
        for hz in MAINS_HZ
        for wave in (np.sin, np.cos)
        for envelope in (1, times - times.mean())
    ]
    basis, strengths, _ = np.linalg.svd(np.array([np.ones(length), *waves]).T, full_matrices=False)
    return basis[:, strengths > 1e-6 * strengths[0]]
