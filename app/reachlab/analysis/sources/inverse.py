"""From potentials on the scalp to their source: sLORETA, and the regional dipole.

Potentials have a row for each channel that the head model was given, against any common reference.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from reachlab.analysis.sources.head import Head
from reachlab.analysis.sources.places import Place, place_of
from reachlab.arrays import Floats
from reachlab.signals.covariance import map_eigenvalues

# MNE's usual signal-to-noise ratio for an average, in amplitude.
_SNR = 3.0
# Towards equal, independent noise. Cleaning leaves directions with no noise and no signal.
_SHRINKAGE = 0.1


@dataclass(frozen=True)
class Image:
    pattern: Floats
    """(n_electrodes,) against their average; the strongest combination, if there were several."""
    strength: Floats
    """(n_sites,), the largest being 1."""
    place: Place
    """Of the largest."""


@dataclass(frozen=True)
class Dipole:
    place: Place
    moments: Floats
    """(n_times, 3), in nAm."""
    explained: float
    """The share of the (whitened) potentials' power that it accounts for."""


def sloreta(head: Head, patterns: Floats, noise: Floats | None = None) -> Image:
    """The image of a pattern (n_channels,), or the summed power of several (n_channels, n).

    `noise` is a covariance (n_channels, n_channels).
    """
    measured = patterns.reshape(len(patterns), -1)[list(head.rows)]
    strength = np.linalg.norm(sloreta_filters(head, noise) @ measured, axis=(1, 2))
    measured = measured - measured.mean(axis=0)
    mixture = np.linalg.svd(measured, full_matrices=False)[2][0]
    return Image(
        measured @ (mixture * np.sign(mixture[np.abs(mixture).argmax()])),
        strength / (strength.max() or 1.0),
        place_of(head, head.sites[strength.argmax()]),
    )


def sloreta_filters(head: Head, noise: Floats | None = None) -> Floats:
    """(n_sites, 3, n_electrodes): from the potentials at `head.rows` to standardised currents.

    Each site is standardised by its 3 × 3 block of the resolution matrix, which puts a lone source
    exactly in its place; MNE's own inverse uses the block's trace, and does not.
    """
    whitener = _whitener(head, noise)
    gain = whitener @ head.gain
    gram = np.tensordot(gain, gain, ((0, 2), (0, 2)))
    penalty = np.trace(gram) / len(gram) / _SNR**2
    kernel = gain.swapaxes(1, 2) @ np.linalg.inv(gram + penalty * np.eye(len(gram)))
    precision = np.linalg.pinv(kernel @ gain, hermitian=True)
    return map_eigenvalues(precision, np.sqrt) @ kernel @ whitener


def regional_dipole(head: Head, potentials: Floats, noise: Floats | None = None) -> Dipole:
    """The one site that best explains (n_channels, n_times) µV, with a moment for each time."""
    whitener = _whitener(head, noise)
    gain, measured = whitener @ head.gain, whitener @ potentials[list(head.rows)]
    gram, seen = gain.swapaxes(1, 2) @ gain, gain.swapaxes(1, 2) @ measured
    moments = np.linalg.solve(gram + 1e-12 * gram.max() * np.eye(3), seen)
    explained = (moments * seen).sum(axis=(1, 2))
    best = int(explained.argmax())
    return Dipole(
        place_of(head, head.sites[best]),
        moments[best].T,
        float(explained[best] / ((measured**2).sum() or 1.0)),
    )


def _whitener(head: Head, noise: Floats | None) -> Floats:
    """(n_electrodes - 1, n_electrodes). It is blind to the reference."""
    basis = null_space(np.ones((1, len(head.rows)))).T
    if noise is None:
        return basis
    values, vectors = np.linalg.eigh(basis @ noise[np.ix_(head.rows, head.rows)] @ basis.T)
    values = (1 - _SHRINKAGE) * values + _SHRINKAGE * (values.mean() or 1.0)
    return (vectors / np.sqrt(values)).T @ basis
