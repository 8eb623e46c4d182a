"""The mathematics: partial least squares, and the Kalman filter that its components feed.

The state holds, axis by axis, a chain of `order` quantities that are each other's derivatives.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.pls_kalman.chain import ROW_RATE

_MOST_COMPONENTS, _EXPLAINED = 85, 0.99
_TAPS, _DEGREE = 11, 3
# The share of the last derivative's variance that is new at each step.
_PROCESS_NOISE = 0.1
_SETTLING_STEPS = 400
_TINY = 1e-9


@dataclass(frozen=True)
class Fit:
    """For centred features and states."""

    components: int
    weights: Floats
    """(n_features, n_states): the regression alone."""
    transition: Floats
    inflow: Floats
    """The filter: state = state @ transition + features @ inflow."""


def derivatives(position: Floats) -> Floats:
    """(n_rows, n_axes) to (n_rows, n_axes, 3): position, velocity and acceleration, by Savitzky and
    Golay's filter. Each stretch between NaNs is taken alone, and one that is too short is NaN."""
    from scipy import ndimage, signal

    found = np.full((*position.shape, 3), np.nan)
    for (rows,) in ndimage.find_objects(ndimage.label(np.isfinite(position).all(axis=1))[0]):
        for order in range(3 if rows.stop - rows.start >= _TAPS else 0):
            found[rows, :, order] = signal.savgol_filter(
                position[rows], _TAPS, _DEGREE, order, 1 / ROW_RATE, axis=0
            )
    return found


def simpls(features: Floats, cross: Floats) -> Floats:
    """De Jong's SIMPLS, from the features' covariance and their covariance with the responses.

    It gives the filters (n_features, n_components) of uncorrelated components of unit variance, as
    many as explain 99% of the features' variance.
    """
    filters, basis = list[Floats](), np.zeros((len(cross), 0))
    explained, least = 0.0, _TINY**2 * np.linalg.norm(cross)
    while len(filters) < min(_MOST_COMPONENTS, len(cross)) and np.linalg.norm(cross) > least:
        direction = cross @ np.linalg.eigh(cross.T @ cross)[1][:, -1]
        loading = features @ direction
        spread = np.sqrt(direction @ loading)
        filters.append(direction / spread)
        explained += loading @ loading / spread**2
        if explained > _EXPLAINED * np.trace(features):
            break
        # Twice, as rounding soon spoils the orthogonality of collinear features.
        for _ in range(2):
            loading = loading - basis @ (basis.T @ loading)
        basis = np.column_stack([basis, loading / np.linalg.norm(loading)])
        cross = cross - basis @ (basis.T @ cross)
    return np.array(filters).reshape(-1, len(cross)).T


def fit(features: Floats, cross: Floats, states: Floats, order: int) -> Fit:
    """From three covariances: of the features, between features and states, and of the states."""
    sd = np.sqrt(np.diag(states))
    # In units of its SD, no quantity or axis outweighs another.
    cross, correlation = cross / sd, states / np.outer(sd, sd)
    filters = simpls(features, cross)
    loadings = cross.T @ filters
    observation = np.linalg.pinv(loadings, rtol=1e-6)
    shared = observation @ loadings
    identity = np.eye(len(shared))
    noise = (1 + _TINY) * identity - shared - shared.T + observation @ correlation @ observation.T
    motion, disturbance = _motion(sd, order)
    weighted = np.linalg.solve(noise, observation).T
    information, unit = weighted @ observation, np.eye(len(sd))
    # The gain does not depend on the data, so the value on which it settles is worked out here.
    uncertainty = _TINY * disturbance
    for _ in range(_SETTLING_STEPS):
        prior = motion @ uncertainty @ motion.T + disturbance
        uncertainty = np.linalg.solve(unit + prior @ information, prior)
    transition = (unit - uncertainty @ information) @ motion
    return Fit(
        len(shared),
        filters @ loadings.T * sd,
        transition.T * sd / sd[:, None],
        filters @ (uncertainty @ weighted).T * sd,
    )


def follow(state: Floats, transition: Floats, inflows: Floats) -> Floats:
    """The filter's state after each row of `inflows` (n_rows, n_states)."""
    states = np.empty_like(inflows)
    for row, inflow in enumerate(inflows):
        state = states[row] = state @ transition + inflow
    return states


def _motion(sd: Floats, order: int) -> tuple[Floats, Floats]:
    """The process's matrix and noise, for a last derivative that only noise changes."""
    step = 1 / ROW_RATE
    chain = sum(np.eye(order, k=k) * step**k / factorial(k) for k in range(order))
    depth = np.arange(order)[::-1]
    powers, factorials = depth + depth[:, None] + 1, [factorial(each) for each in depth]
    spread = step**powers / powers / np.outer(factorials, factorials)
    last = sd[order - 1 :: order]
    motion = np.kron(np.eye(len(last)), chain)
    noise = np.kron(np.diag(last**2), spread) * _PROCESS_NOISE / step
    return motion * sd / sd[:, None], noise / np.outer(sd, sd)
