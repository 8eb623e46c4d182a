"""Canonical correlations of EEG windows, (..., n_channels, n_samples), with sinusoids."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats

_SINC_WIDTH_HZ = 1.0
# Of the largest variance. Below it lies rounding error, as from a dead or a duplicated channel.
_NEGLIGIBLE = 1e-10


def sinusoids(frequencies: Sequence[float], n_samples: int, sfreq: float) -> Floats:
    """Orthonormal rows without a mean that span a sine and a cosine of each frequency."""
    angles = 2 * np.pi * np.outer(frequencies, np.arange(n_samples) / sfreq)
    return orthonormal(np.vstack([np.cos(angles), np.sin(angles)]))


def orthonormal(windows: Floats) -> Floats:
    """Uncorrelated mixtures of the rows, each of length one, or of none beyond the rank."""
    centred = windows - windows.mean(axis=-1, keepdims=True)
    # Scaled first, so that one loud electrode does not make the others look negligible.
    centred /= np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-100)
    variances, mixtures = np.linalg.eigh(centred @ centred.swapaxes(-1, -2))
    kept = variances > _NEGLIGIBLE * variances[..., -1:]
    scale = kept / np.sqrt(np.where(kept, variances, 1.0))
    return (mixtures * scale[..., None, :]).swapaxes(-1, -2) @ centred


def canonical_correlations(windows: Floats, references: Floats) -> Floats:
    """(..., n_targets, n), falling, for orthonormal `references` (n_targets, n, n_samples)."""
    cosines = orthonormal(windows)[..., None, :, :] @ references.swapaxes(-1, -2)
    return np.linalg.svd(cosines, compute_uv=False)


class SincFilter:
    """Mondini's Eq. 5.6: one convolution that keeps 1 Hz around each of the frequencies.

    It works inside a window, with zeros beyond both ends, so it needs no later sample.
    """

    def __init__(self, frequencies: Sequence[float], n_samples: int, sfreq: float) -> None:
        lags = np.fft.ifftshift(np.arange(-n_samples, n_samples)) / sfreq
        carriers = np.cos(2 * np.pi * np.outer(frequencies, lags)).sum(axis=0)
        kernel = 2 * _SINC_WIDTH_HZ * np.sinc(_SINC_WIDTH_HZ * lags) * carriers
        self._response = np.fft.rfft(kernel / sfreq)

    def __call__(self, windows: Floats) -> Floats:
        n_samples = windows.shape[-1]
        # An amplifier's offset would be a step at each end, and ring at every frequency.
        spectra = np.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), 2 * n_samples)
        return np.fft.irfft(spectra * self._response)[..., :n_samples]
