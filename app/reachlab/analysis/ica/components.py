"""Infomax on the EEG, and the matrix that takes chosen components out of it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.ica.suspects import suspects
from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.signals.dropouts import plausible
from reachlab.signals.quality.spectrum import Spectrum, welch
from reachlab.signals.stream import Channel

# Drift below this band spoils the separation. The matrix holds at every frequency.
_BAND = (1.0, 40.0)
_LOWEST_RATE = 100
_MOST_COMPONENTS, _MOST_SAMPLES, _MOST_PASSES = 24, 20_000, 100
_SAMPLES_A_WEIGHT = 10
# Of the largest variance. Below it lies what a reference or an interpolation has taken away.
_RANK_TOLERANCE = 1e-7
# Times the typical sample. Blinks stay under it; a knocked cable would use up components.
_WILDEST = 40
_SHOWN_SECONDS = 8


@dataclass(frozen=True)
class Components:
    """The strongest comes first, and each has unit variance."""

    channels: tuple[Channel, ...]
    unmixing: Floats
    """(n_components, n_channels)."""
    patterns: Floats
    """(n_channels, n_components), in µV."""
    shares: Floats
    """(n_components,): of the EEG's variance from 1 to 40 Hz."""
    spectrum: Spectrum
    examples: Floats
    """(n_samples, n_components): for each, a few seconds in which it is lively."""
    sfreq: float
    """Of `examples`."""
    suspected: tuple[str, ...]
    """For each, `eyes`, `muscle`, or empty."""

    @property
    def proposed(self) -> tuple[int, ...]:
        return tuple(index for index, kind in enumerate(self.suspected) if kind)

    def cleaning(self, removed: Collection[int]) -> Floats:
        """(n_channels, n_channels), applied as `eeg @ cleaning.T`. All else passes unchanged."""
        chosen = sorted(removed)
        return np.eye(len(self.channels)) - self.patterns[:, chosen] @ self.unmixing[chosen]


def decompose(
    stretches: Iterable[Floats], sfreq: float, channels: Sequence[Channel], seed: int = 0
) -> Components:
    """`stretches` are (n_samples, n_channels) in µV, unfiltered, and may hold NaN.

    The same EEG and seed give the same components in the same order.
    """
    step = max(1, int(sfreq // _LOWEST_RATE))
    pieces = [
        zero_phase(plausible(each), _BAND, sfreq)[::step].astype(np.float32)
        for each in stretches
        if len(each) >= sfreq
    ]
    eeg = np.concatenate([np.empty((0, len(channels)), np.float32), *pieces])
    eeg = eeg[np.isfinite(eeg).all(axis=1)]
    if len(eeg) < _SHOWN_SECONDS * sfreq / step:
        raise InputError(
            f"ICA needs {_SHOWN_SECONDS} s in which every electrode works, and there are "
            f"{len(eeg) * step / sfreq:.0f} s. Exclude the bad electrodes, or record more."
        )
    size = np.linalg.norm(eeg, axis=1)
    eeg = eeg[size <= _WILDEST * np.median(size)]
    rng = np.random.default_rng(seed)
    sample = rng.choice(eeg, min(len(eeg), _MOST_SAMPLES), replace=False).astype(float)
    unmixing, patterns = _infomax(sample, rng)
    activity = eeg @ unmixing.T.astype(np.float32)
    spectrum = welch(activity, sfreq / step, 1.0, _BAND[1])
    return Components(
        tuple(channels),
        unmixing,
        patterns,
        (patterns**2).sum(axis=0) / sample.var(axis=0).sum(),
        spectrum,
        _lively(activity, round(_SHOWN_SECONDS * sfreq / step)),
        sfreq / step,
        suspects(channels, patterns, spectrum),
    )


def _infomax(sample: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    from mne.preprocessing import infomax

    sample = sample - sample.mean(axis=0)
    covariance = sample.T @ sample / len(sample)
    values, vectors = np.linalg.eigh(covariance)
    rank = int((values > _RANK_TOLERANCE * values[-1]).sum())
    if rank < 2:
        raise InputError("ICA needs two electrodes with a signal. Check the amplifier and the cap.")
    count = min(rank, _MOST_COMPONENTS, int(np.sqrt(len(sample) / _SAMPLES_A_WEIGHT)))
    whitening = (vectors[:, -count:] / np.sqrt(values[-count:])).T
    weights = infomax(
        sample @ whitening.T,
        extended=False,
        w_change=1e-6,
        max_iter=_MOST_PASSES,
        rng=rng,
        verbose="error",
    )
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    patterns = covariance @ whitening.T @ np.linalg.inv(weights)
    order = np.argsort(-(patterns**2).sum(axis=0))
    signs = np.sign(patterns[np.abs(patterns).argmax(axis=0), np.arange(count)])
    return (signs[:, None] * weights @ whitening)[order], (patterns * signs)[:, order]


def _lively(activity: Floats, length: int) -> Floats:
    length = min(length, len(activity))
    windows = activity[: len(activity) // length * length].reshape(-1, length, activity.shape[1])
    ranked = np.argsort(windows.var(axis=1), axis=0)[int(0.8 * len(windows))]
    return windows[ranked, :, np.arange(len(ranked))].T
