"""From single accuracies to statements about sessions and people."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeVar

import numpy as np

from reachlab.analysis.accuracy import wilson_interval
from reachlab.analysis.results import LEVEL, Accuracy, Score

AnyAccuracy = TypeVar("AnyAccuracy", bound=Accuracy)

FEWEST_FOR_TREND = 3
# With fewer, the one-sided signed-rank test cannot come under 5% whatever the data.
FEWEST_FOR_WILCOXON = 5


@dataclass(frozen=True)
class Trend:
    """A straight line through accuracy less chance, in fractions and by session number."""

    sessions: int
    slope: float
    interval: tuple[float, float]
    p: float
    centre: tuple[float, float]
    """The mean session number and the mean accuracy less chance; the line passes through it."""
    centre_margin: float

    @property
    def direction(self) -> str:
        return "unclear" if self.p >= LEVEL else "improving" if self.slope > 0 else "declining"


def tested_together(scores: Mapping[str, AnyAccuracy]) -> dict[str, AnyAccuracy]:
    """Holm's method: the chance that any of these is wrongly called above chance stays at 5%."""
    levels: dict[str, float] = {}
    left = len(scores)
    for name in sorted(scores, key=lambda name: scores[name].p):
        levels[name] = LEVEL / left
        left -= scores[name].p < levels[name]
    return {name: replace(score, level=levels[name]) for name, score in scores.items()}


def against_half(right: Sequence[bool]) -> Score:
    """For trials that are each as likely right as wrong by chance, and have no course in time."""
    from scipy import stats

    count, trials = sum(right), len(right)
    share, p = count / trials, float(stats.binom.sf(count - 1, trials, 0.5))
    interval = wilson_interval(count, trials)
    return Score(trials, share, interval, 0.5, p, share, p, None, (), (), (), (), 0.5)


def pooled(scores: Sequence[Score]) -> Accuracy:
    """Several sessions' trials as one. Each session's labels are permuted apart from the others',
    so the total's distribution is the convolution of theirs."""
    trials = sum(score.trials for score in scores)
    right = sum(round(score.accuracy * score.trials) for score in scores)
    shares = reduce(np.convolve, (np.divide(s.permuted, sum(s.permuted)) for s in scores))
    return Accuracy(
        trials,
        right / trials,
        wilson_interval(right, trials),
        chance=sum(score.chance * score.trials for score in scores) / trials,
        p=min(1.0, float(shares[right:].sum())),
    )


def trend(scores: Mapping[int, Accuracy]) -> Trend | None:
    """Least squares over sessions, weighted by their trials, with Student's t."""
    from scipy import special

    if len(scores) < FEWEST_FOR_TREND:
        return None
    x = np.array(list(scores), dtype=float)
    n, accuracy, chance = np.array([(s.trials, s.accuracy, s.chance) for s in scores.values()]).T
    y = accuracy - chance
    x_mean, y_mean = np.average(x, weights=n), np.average(y, weights=n)
    spread = n @ (x - x_mean) ** 2
    slope = float((n * (x - x_mean)) @ y / spread)
    freedom = len(x) - 2
    scatter = n @ (y - y_mean - slope * (x - x_mean)) ** 2 / freedom
    # A few sessions can lie on a line by luck. They are never surer than counting trials allows.
    share = (n * accuracy + 1) / (n + 2)
    variance = max(scatter, float(np.mean(share * (1 - share))))
    error, reach = math.sqrt(variance / spread), float(special.stdtrit(freedom, 1 - LEVEL / 2))
    return Trend(
        sessions=len(x),
        slope=slope,
        interval=(slope - reach * error, slope + reach * error),
        p=float(2 * special.stdtr(freedom, -abs(slope) / error)),
        centre=(float(x_mean), float(y_mean)),
        centre_margin=reach * math.sqrt(variance / n.sum()),
    )


def wilcoxon(differences: Sequence[float]) -> float | None:
    """The one-sided signed-rank p that the differences lie above zero; None if they are too few."""
    from scipy import stats

    if len(differences) < FEWEST_FOR_WILCOXON:
        return None
    telling = [value for value in np.round(differences, 12) if value]
    return float(stats.wilcoxon(telling, alternative="greater").pvalue) if telling else 1.0


def bits_per_minute(accuracy: float, choices: int, decisions_per_minute: float) -> float:
    """Wolpaw's information transfer rate, and none at or below chance."""
    if accuracy <= 1 / choices:
        return 0.0
    bits = math.log2(choices) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1))
    return bits * decisions_per_minute
