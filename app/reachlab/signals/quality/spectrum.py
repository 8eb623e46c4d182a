"""The live spectrum, and the check that closing the eyes raises alpha."""

from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some
from reachlab.signals.quality.measures import median
from reachlab.signals.setup.positions import flatten, nearest_to, placed
from reachlab.signals.stream import StreamInfo

ALPHA_HZ = (7.5, 13.0)
CLEAR_RATIO = 1.5
SHORTEST_SECONDS = 4.0
_SEGMENT_SECONDS = 2.0
_MOST_CHANNELS = 6


@dataclass(frozen=True)
class Spectrum:
    freqs: Floats
    """(n_freqs,), Hz."""
    power: Floats
    """(n_freqs, n_channels), µV²/Hz."""


@dataclass(frozen=True)
class AlphaCheck:
    passed: bool
    ratio: float
    """Power around the peak with the eyes closed, over that with the eyes open."""
    peak_hz: float | None
    """None where the eyes-closed spectrum has no alpha peak."""
    channels: tuple[str, ...]
    sentence: str


def welch(
    microvolts: Floats,
    sfreq: float,
    segment_seconds: float = _SEGMENT_SECONDS,
    highest_hz: float = 80.0,
) -> Spectrum:
    """Welch's spectrum of (n_samples, n_channels), from half-overlapping, detrended segments.

    Segments with NaN are left out. A channel without a whole segment has a power of zero.
    """
    freqs, power, whole = _segment_power(microvolts, sfreq, segment_seconds, highest_hz)
    return Spectrum(freqs, (power.sum(axis=0) / np.maximum(whole.sum(axis=0), 1)[:, None]).T)


def alpha_check(
    info: StreamInfo, eyes_open: Floats, eyes_closed: Floats, excluded: tuple[str, ...] = ()
) -> AlphaCheck:
    """Compare two stretches of microvolts (n_samples, n_channels) at the back of the head.

    A clear rise shows that the cap records the brain, and not only noise.
    """
    shortest = min(len(eyes_open), len(eyes_closed)) / info.sfreq
    if shortest < SHORTEST_SECONDS:
        raise InputError(
            f"The alpha check got only {shortest:.1f} s of signal. Record at least "
            f"{SHORTEST_SECONDS:g} s, and better 20 s, with the eyes open and with them closed."
        )
    both = (eyes_open, eyes_closed)
    names = _alpha_channels(info, both, excluded)
    # The median over segments, so that a blink or a fidget does not decide the result.
    (freqs, opened), (_, closed) = (
        _median_power(samples[:, info.indices(names)], info.sfreq) for samples in both
    )
    peak_hz = alpha_peak(freqs, closed)
    low, high = ALPHA_HZ if peak_hz is None else (peak_hz - 2, peak_hz + 2)
    band = (freqs >= low) & (freqs <= high)
    ratio = float(closed[band].sum() / max(opened[band].sum(), np.finfo(float).tiny))
    passed = peak_hz is not None and ratio >= CLEAR_RATIO
    return AlphaCheck(passed, ratio, peak_hz, names, _sentence(ratio, peak_hz, names))


def _segment_power(
    samples: Floats, sfreq: float, seconds: float, highest_hz: float
) -> tuple[Floats, Floats, Floats]:
    """Frequencies, power (n_segments, n_channels, n_freqs), and 1 for each segment that counts."""
    length = min(len(samples), round(seconds * sfreq))
    if length < 4:
        return np.zeros(0), np.zeros((0, samples.shape[1], 0)), np.zeros((0, samples.shape[1]))
    freqs = np.fft.rfftfreq(length, 1 / sfreq)
    shown = int(np.searchsorted(freqs, highest_hz, side="right"))
    ramp, window = np.linspace(-1, 1, length), np.hanning(length + 1)[:-1]
    one_sided = np.where((freqs > 0) & (freqs < sfreq / 2 - 1e-9), 2, 1)[:shown]
    power, whole = [], []
    # From the end, so that the newest samples are always in.
    for end in range(len(samples), length - 1, -(length // 2)):
        segment = np.array(samples[end - length : end].T, dtype=float, order="C")
        whole.append(np.isfinite(segment).all(axis=1))
        segment[~whole[-1]] = 0
        segment -= segment.mean(axis=1, keepdims=True)
        segment -= np.outer(segment @ ramp, ramp / (ramp @ ramp))
        power.append(np.abs(np.fft.rfft(segment * window)[:, :shown]) ** 2)
    density = np.array(power) * one_sided / (sfreq * (window @ window))
    return freqs[:shown], density, np.array(whole, dtype=float)


def _median_power(samples: Floats, sfreq: float) -> tuple[Floats, Floats]:
    freqs, power, whole = _segment_power(samples, sfreq, _SEGMENT_SECONDS, 30.0)
    usable = whole.any(axis=1)
    over_channels = power[usable].sum(axis=1) / whole[usable].sum(axis=1, keepdims=True)
    return freqs, median(over_channels.T)


def _alpha_channels(
    info: StreamInfo, recordings: tuple[Floats, ...], excluded: tuple[str, ...]
) -> tuple[str, ...]:
    def has_signal(column: Floats) -> bool:
        finite = column[np.isfinite(column)]
        return len(finite) > 0.9 * len(column) and bool(np.ptp(finite) > 0)

    usable = [
        channel
        for index, channel in enumerate(info.channels)
        if channel.type == "eeg"
        and channel.name not in excluded
        and all(has_signal(samples[:, index]) for samples in recordings)
    ]
    if not usable:
        raise InputError(
            "No EEG electrode has a signal for the alpha check. Fix the electrodes first."
        )
    positions = placed(usable)
    behind = [
        each
        for each in usable
        if each.name in positions and flatten(positions[each.name])[1] < -0.1
    ]
    nearest = nearest_to(behind or usable, ("O1", "Oz", "O2", "POz"), _MOST_CHANNELS)
    return nearest or tuple(channel.name for channel in usable)


def alpha_peak(freqs: Floats, power: Floats) -> float | None:
    """The alpha band's highest point, if it stands clear of the slope from theta to beta."""
    band = (freqs >= ALPHA_HZ[0]) & (freqs <= ALPHA_HZ[1])
    flanks = ((freqs >= 3) & (freqs <= 6)) | ((freqs >= 15) & (freqs <= 25))
    if not (power[band | flanks] > 0).all():
        return None
    slope = np.polyfit(np.log(freqs[flanks]), np.log(power[flanks]), 1)
    smooth = np.convolve(power, [0.25, 0.5, 0.25], mode="same")[band]
    above = smooth / np.exp(np.polyval(slope, np.log(freqs[band])))
    return float(freqs[band][above.argmax()]) if above.max() > 2.5 else None


def _sentence(ratio: float, peak_hz: float | None, names: tuple[str, ...]) -> str:
    where = name_some(names)
    retry = "Check those electrodes and the reference, and repeat with the participant relaxed."
    if peak_hz is None:
        return f"No alpha peak at {where} with the eyes closed. {retry} Some people have little."
    if ratio >= CLEAR_RATIO:
        return (
            f"Closing the eyes made alpha ({peak_hz:.1f} Hz) {ratio:.1f} times as strong at "
            f"{where}. These electrodes record brain activity."
        )
    if ratio <= 1 / CLEAR_RATIO:
        return (
            f"Alpha at {where} was weaker with the eyes closed ({ratio:.2f} times). Check that "
            "the eyes were open first and closed second, and repeat."
        )
    return (
        f"There is alpha ({peak_hz:.1f} Hz) at {where}, but closing the eyes hardly changed it "
        f"({ratio:.1f} times). {retry}"
    )
