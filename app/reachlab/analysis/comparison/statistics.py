"""Paired tests between decoders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import stats

from reachlab.analysis.results import LEVEL
from reachlab.analysis.review.statistics import FEWEST_FOR_WILCOXON


@dataclass(frozen=True)
class Difference:
    """`first` less `second`."""

    first: str
    second: str
    over: str
    """`participants`, each with the mean of their sessions, or `sessions`."""
    pairs: int
    mean: float
    interval: tuple[float, float] | None
    """Student's, at 95%."""
    wins: int
    losses: int
    p: float | None
    """Wilcoxon's, two-sided, with Holm's correction; None with too few pairs to reach 5%."""

    @property
    def clear(self) -> bool:
        return self.p is not None and self.p < LEVEL


def differences(values: Mapping[str, Mapping[Path, float]]) -> list[Difference]:
    """`values` is by method, then by session. A pair counts the sessions that both have."""
    found: dict[str, list[Difference]] = {"participants": [], "sessions": []}
    for first, second in combinations(values, 2):
        by_person: dict[Path, list[float]] = {}
        for session, value in values[first].items():
            if session in values[second]:
                by_person.setdefault(session.parent, []).append(value - values[second][session])
        people = [float(np.mean(own)) for own in by_person.values()]
        sessions = [each for own in by_person.values() for each in own]
        if len(people) > 1:
            found["participants"].append(_test(first, second, "participants", people))
        if len(sessions) > len(people) or len(people) == 1:
            found["sessions"].append(_test(first, second, "sessions", sessions))
    return [each for family in found.values() for each in _holm(family)]


def _test(first: str, second: str, over: str, paired: Sequence[float]) -> Difference:
    # Equal differences of accuracies must tie, whatever their last bits.
    gains, count = np.round(paired, 12), len(paired)
    mean, interval, p = float(gains.mean()), None, None
    if count > 1:
        reach = float(stats.t.ppf(1 - LEVEL / 2, count - 1) * gains.std(ddof=1) / np.sqrt(count))
        interval = mean - reach, mean + reach
    if count > FEWEST_FOR_WILCOXON:
        p = float(stats.wilcoxon(gains[gains != 0]).pvalue) if np.count_nonzero(gains) > 1 else 1.0
    wins, losses = int((gains > 0).sum()), int((gains < 0).sum())
    return Difference(first, second, over, count, mean, interval, wins, losses, p)


def _holm(family: Sequence[Difference]) -> list[Difference]:
    tested = sorted((each.p, index) for index, each in enumerate(family) if each.p is not None)
    corrected, floor = list(family), 0.0
    for rank, (p, index) in enumerate(tested):
        floor = min(1.0, max(floor, p * (len(tested) - rank)))
        corrected[index] = replace(family[index], p=floor)
    return corrected
