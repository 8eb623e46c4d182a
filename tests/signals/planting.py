"""Made-up EEG, and electrode faults to plant in it or in real EEG."""

import numpy as np

from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.positions import angles_between, position_of
from reachlab.signals.stream import StreamInfo


def pink(rng, n_samples, n_channels, sfreq):
    """Noise of unit size whose power falls as 1/f from 1 to 45 Hz, and faster above."""
    freqs = np.fft.rfftfreq(n_samples, 1 / sfreq)[:, None]
    shape = np.maximum(freqs, 1) ** -0.5 / (1 + (freqs / 45) ** 2)
    white = np.fft.rfft(rng.standard_normal((n_samples, n_channels)), axis=0)
    noise = np.fft.irfft(white * shape, n_samples, axis=0)
    return noise / noise.std(axis=0)


def made_up_eeg(names=None, sfreq=250.0, seconds=10.0, seed=0):
    """A stream and its microvolts: background that neighbours share, and some that they do not."""
    channels = describe_channels(names or load_cap("BioSemi 32").names)
    rng, n_samples = np.random.default_rng(seed), round(seconds * sfreq)
    places = [position_of(each) or tuple(rng.standard_normal(3)) for each in channels]
    mixing = np.exp(-(angles_between(rng.standard_normal((12, 3)).tolist(), places) ** 2))
    mixing /= np.linalg.norm(mixing, axis=0)
    eeg = 12 * pink(rng, n_samples, 12, sfreq) @ mixing
    eeg += 4 * pink(rng, n_samples, len(channels), sfreq)
    return StreamInfo("made up", sfreq, channels), eeg


def _pops(column, times, rng):
    starts = times[-1] * (np.array([0.15, 0.5, 0.8]) + rng.uniform(-0.05, 0.05, 3))
    since = times[:, None] - starts
    return column + 300 * ((since >= 0) * np.exp(-np.abs(since) / 0.2)).sum(axis=1)


def _clipped(column, times, rng):
    return np.clip(column + 5000 * np.sin(2 * np.pi * 0.4 * times), -3277, 3277)


def _hum(hz):
    return lambda column, times, rng: column + 120 * np.sin(2 * np.pi * hz * times + 1)


# The fault's name in a verdict, and what the fault does to one channel.
FAULTS = {
    "zeros": ("Flat", lambda column, times, rng: 0 * column),
    "amplifier noise only": ("Flat", lambda column, times, rng: rng.normal(0, 0.1, len(times))),
    "stuck at a rail": ("Railed", lambda column, times, rng: 0 * column + 187_500),
    "clipped": ("Railed", _clipped),
    "NaN": ("Missing", lambda column, times, rng: np.where(times > 1, np.nan, column)),
    "50 Hz": ("Mains", _hum(49.95)),
    "60 Hz": ("Mains", _hum(60.03)),
    "white noise": ("Noisy", lambda column, times, rng: column + rng.normal(0, 100, len(times))),
    "ramp": ("Drifting", lambda column, times, rng: column + 120 * times),
    "sweat": ("Drifting", lambda column, times, rng: column + 600 * np.sin(1.3 * times)),
    "pops": ("Popping", _pops),
}


def plant(fault, microvolts, sfreq, columns, seed=0):
    """A copy of the samples with one of FAULTS in each of the columns."""
    planted, rng = microvolts.copy(), np.random.default_rng(seed)
    for column in columns:
        planted[:, column] = FAULTS[fault][1](
            planted[:, column], np.arange(len(planted)) / sfreq, rng
        )
    return planted


def names_fault(verdict, name):
    return any(reason.startswith(name) for reason in verdict.reasons)
