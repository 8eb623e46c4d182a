"""How well a set of snakes was decoded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reachlab.analysis.kinematics.correlation import Correlation, Pair, correlate
from reachlab.analysis.paradigms.pursuit.trials import QUANTITIES, Snake
from reachlab.analysis.results import Score
from reachlab.analysis.review.statistics import against_half
from reachlab.arrays import Floats
from reachlab.tasks.pursuit import goes_with


@dataclass(frozen=True)
class Decoding:
    """Of one quantity."""

    result: Correlation
    eyes: Correlation | None
    corrected_eyes: Correlation | None
    without_filter: float | None
    """r of the regression alone."""
    filter_gains: tuple[float, ...]
    """What the Kalman filter adds to each trial's r."""


@dataclass(frozen=True)
class Condition:
    quantities: dict[str, Decoding]
    sizes: tuple[float | None, ...]
    """The root mean square distance from their mean, in metres: of the hand, of the decoded hand,
    and of that without the amplitude correction."""


def measure(snakes: Sequence[Snake], seed: int, steps: int) -> Condition:
    """Of one of `steps` steps of control, which its p allows for."""
    quantities = {
        name: replace(found, result=found.result.among(steps))
        for index, name in enumerate(QUANTITIES)
        if (found := decoding(snakes, index, seed))
    }
    kinds = ("measured", "decoded", "uncorrected")
    paths = (np.concatenate([getattr(snake, kind)[..., 0] for snake in snakes]) for kind in kinds)
    return Condition(quantities, tuple(map(_size, paths)))


def decoding(snakes: Sequence[Snake], quantity: int, seed: int) -> Decoding | None:
    """None if that quantity was not decoded."""

    def pairs(kind: str) -> list[Pair]:
        told = ((getattr(snake, kind), snake.measured[..., quantity]) for snake in snakes)
        found = (Pair(each[..., quantity], truth) for each, truth in told if each is not None)
        return [pair for pair in found if np.isfinite(pair.predicted + pair.measured).sum() > 4]

    def tested(kind: str, cross_validated: bool = True) -> Correlation | None:
        return correlate(found, seed, cross_validated) if (found := pairs(kind)) else None

    result = tested("decoded", any(not snake.share for snake in snakes))
    if result is None:
        return None
    filtered, plain = pairs("decoded"), pairs("regressed")
    comparable = len(plain) == len(filtered)
    return Decoding(
        result,
        tested("eyes"),
        tested("corrected_eyes"),
        _r(plain) if comparable else None,
        tuple(_r([a]) - _r([b]) for a, b in zip(filtered, plain, strict=False) if comparable),
    )


def followed(snakes: Sequence[Snake]) -> Score:
    """The share of snakes in which the decoded hand went with the real one more than against it.
    Every snake also comes turned half way round, so chance is a half."""
    return against_half([goes_with(s.decoded[..., 0], s.measured[..., 0]) for s in snakes])


def _r(pairs: Sequence[Pair]) -> float:
    both = np.concatenate([np.stack([pair.predicted, pair.measured]) for pair in pairs], axis=1)
    both = both[:, np.isfinite(both).all(axis=(0, 2))]
    predicted, measured = (both - both.mean(axis=1, keepdims=True)).reshape(2, -1)
    spread = np.linalg.norm(predicted) * np.linalg.norm(measured)
    return float(predicted @ measured / max(spread, 1e-30))


def _size(path: Floats) -> float | None:
    known = path[np.isfinite(path).all(axis=1)]
    return float(np.sqrt(known.var(axis=0).sum())) if len(known) else None
