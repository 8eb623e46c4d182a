"""Band power from a short window, by an autoregressive model of it."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.signals.filters import Band
from reachlab.signals.ticks import to_ticks

PASSBAND = (1.0, 40.0)
"""What the signal must be limited to, since windows are taken at 128 Hz whatever its rate."""
WINDOW_SECONDS = 0.375
STEP_TICKS = to_ticks(0.125)
"""From one window to the next."""

# An order means a span of time only at one rate: 16 samples at 1,000 Hz cannot resolve alpha.
_RATE, _ORDER = 128.0, 16
_POINTS_A_BAND = 16


def windows(signal: Floats, sfreq: float, ends: Ints) -> Floats:
    """(n_samples, n_channels) to (len(ends), n_channels, 48): the windows up to these samples."""
    back = np.arange(round(WINDOW_SECONDS * _RATE))[::-1] * (sfreq / _RATE)
    whole = np.floor(back).astype(int)
    later = ends[:, None] - whole
    share = (back - whole)[:, None]
    return (signal[later] * (1 - share) + signal[later - 1] * share).swapaxes(1, 2)


def band_power(windowed: Floats, bands: Sequence[Band]) -> Floats:
    """The Yule-Walker spectrum of `windows`, summed over each band: (..., n_bands) in µV²."""
    centred = windowed - windowed.mean(axis=-1, keepdims=True)
    length, lags = centred.shape[-1], np.arange(_ORDER + 1)
    products = [(centred[..., lag:] * centred[..., : length - lag]).sum(axis=-1) for lag in lags]
    covariance = np.stack(products, axis=-1) / length
    # A flat window then has a model too.
    covariance[..., 0] += 1e-9 * covariance[..., 0] + 1e-30
    toeplitz = covariance[..., np.abs(lags[1:, None] - lags[1:])]
    weights = np.linalg.solve(toeplitz, covariance[..., 1:, None])[..., 0]
    noise = covariance[..., 0] - (weights * covariance[..., 1:]).sum(axis=-1)
    low, high = np.transpose(bands)
    freqs = low[:, None] + np.outer(high - low, np.arange(0.5, _POINTS_A_BAND) / _POINTS_A_BAND)
    delays = np.exp(-2j * np.pi / _RATE * freqs[..., None] * lags[1:])
    response = np.abs(1 - np.einsum("...l,bfl->...bf", weights, delays)) ** -2
    return 2 / _RATE * noise[..., None] * response.mean(axis=-1) * (high - low)
