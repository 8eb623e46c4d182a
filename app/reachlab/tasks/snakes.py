"""The snake's paths: band-passed pink noise, the same for every participant."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.tasks.pursuit import Pursuit
from reachlab.signals.ticks import TICK_RATE, to_ticks

_DRAWN, _TURNS = 12, 4
SNAKES = _DRAWN * _TURNS * 2
"""Each drawn path comes turned four ways and mirrored, which leaves x and y uncorrelated."""

_NOISE_SECONDS = 128
_EASING_SECONDS = 1.0


def snake_path(settings: Pursuit, number: int) -> Floats:
    """(n_ticks, 3) in metres from home, where it starts and ends. It lies in the plane of x, y."""
    drawn, variant = divmod(number, 2 * _TURNS)
    hz = np.fft.rfftfreq(to_ticks(_NOISE_SECONDS), 1 / TICK_RATE)
    band = (hz >= settings.lowest_hz) & (hz <= settings.highest_hz)
    real, imaginary = np.random.default_rng(drawn).normal(size=(2, 2, band.sum()))
    spectrum = np.zeros((2, len(hz)), complex)
    spectrum[:, band] = (real + 1j * imaginary) / np.sqrt(hz[band])
    x, y = np.fft.irfft(spectrum)[:, : to_ticks(settings.trial_seconds)]
    from_end = np.minimum(np.arange(len(x)), np.arange(len(x))[::-1]) / to_ticks(_EASING_SECONDS)
    path = (x + 1j * y) * np.sin(np.minimum(from_end, 1) * np.pi / 2) ** 2
    path *= settings.reach / np.abs(path).max() * 1j ** (variant % _TURNS)
    mirror = -1 if variant >= _TURNS else 1
    return np.column_stack([mirror * path.real, path.imag, np.zeros(len(path))])
