"""Canonical correlations of EEG windows, (..., n_channels, n_samples), with sinusoids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats

_SINC_WIDTH_HZ = 1.0
# Of the largest variance. Below it lies rounding error, as from a dead or a duplicated channel.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Moments:
    """All that the correlations need to know of the windows."""

    gram: Floats
    """(..., n_channels, n_channels)."""
    cross: Floats
    """(..., n_targets, n_channels, n_rows), with each target's references."""

    @classmethod
    def of(cls, windows: Floats, references: Floats) -> "Moments":
        """`references` (n_targets, n_rows, n_samples) are `sinusoids`, or rows of zeros."""
        centred = windows - windows.mean(axis=-1, keepdims=True)
        cross = centred[..., None, :, :] @ references.swapaxes(-1, -2)
        return cls(centred @ centred.swapaxes(-1, -2), cross)

    @classmethod
    def joined(cls, parts: Sequence["Moments"]) -> "Moments":
        return cls(
            np.concatenate([p.gram for p in parts]), np.concatenate([p.cross for p in parts])
        )

    def __getitem__(self, chosen: Bools) -> "Moments":
        return Moments(self.gram[chosen], self.cross[chosen])

    def mixed(self, mixtures: Floats) -> "Moments":
        """Those of (n_mixtures, n_channels) mixtures of the channels."""
        return Moments(mixtures @ self.gram @ mixtures.T, mixtures @ self.cross)

    def correlations(self) -> Floats:
        """The canonical ones, (..., n_targets, n), the largest first."""
        return np.linalg.svd(whitening(self.gram)[..., None, :, :] @ self.cross, compute_uv=False)


def sinusoids(frequencies: Sequence[float], n_samples: int, sfreq: float) -> Floats:
    """Orthonormal rows without a mean that span a sine and a cosine of each frequency."""
    angles = 2 * np.pi * np.outer(frequencies, np.arange(n_samples) / sfreq)
    waves = np.vstack([np.cos(angles), np.sin(angles)])
    waves -= waves.mean(axis=1, keepdims=True)
    return whitening(waves @ waves.T) @ waves


def whitening(gram: Floats) -> Floats:
    """Rows that mix the channels into uncorrelated ones of length one; zero beyond the rank."""
    # Scaled first, so that one loud electrode does not make the others look negligible.
    sizes = np.sqrt(np.maximum(np.diagonal(gram, axis1=-2, axis2=-1), 1e-100))[..., None, :]
    variances, directions = np.linalg.eigh(gram / sizes / sizes.swapaxes(-1, -2))
    kept = variances > _NEGLIGIBLE * variances[..., -1:]
    scale = kept / np.sqrt(np.where(kept, variances, 1.0))
    return (directions * scale[..., None, :]).swapaxes(-1, -2) / sizes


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
