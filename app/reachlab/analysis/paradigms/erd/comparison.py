"""Real against sham stimulation, for one participant or for a group of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from reachlab.analysis.paradigms.erd.conditions import CONDITIONS
from reachlab.analysis.paradigms.erd.contrasts import Effect, effect
from reachlab.analysis.paradigms.erd.measures import ERD_BANDS, Measures
from reachlab.analysis.results import LEVEL
from reachlab.arrays import Floats
from reachlab.protocols.tasks.erd import PERIODS

Person = dict[str, list[Measures]]
"""Their sessions, by condition."""

CELLS = tuple(product(CONDITIONS, PERIODS))
_REAL_LESS_SHAM, _FROM_BEFORE = np.array([[1.0, -1.0]]), np.array([[-1.0, 1, 0], [-1, 0, 1]])
AT_PERIOD = dict(zip(PERIODS, np.kron(_REAL_LESS_SHAM, np.eye(3))[:, None], strict=True))
FACTORS = {
    "Period": np.kron(np.ones((1, 2)), _FROM_BEFORE),
    "Condition": np.kron(_REAL_LESS_SHAM, np.ones((1, 3))),
    "Period × condition": np.kron(_REAL_LESS_SHAM, _FROM_BEFORE),
}
SINCE_BEFORE = dict(zip(PERIODS[1:], FACTORS["Period × condition"][:, None], strict=True))
"""The change from before, real less sham. Two days differ anyway, so the verdict rests on this."""


@dataclass(frozen=True)
class Difference:
    band: str
    period: str
    size: float
    """The fraction by which power in imagery, against its reference, is higher with real."""
    p: float


class Comparison:
    def __init__(self, people: Sequence[Person], groups: int = 1) -> None:
        """Each p is also corrected for this many `groups` being analysed."""
        self.people, self._groups = people, groups
        self.paired = len(people) > 1
        """Whether participants are the units; otherwise one participant's trials or runs are."""
        self._sessions = [each for person in people for own in person.values() for each in own]
        self.channels = [
            name
            for name in self._sessions[0].channels
            if all(name in session.channels for session in self._sessions)
        ]
        self.points = {n: p for n, p in self._sessions[0].points.items() if n in self.channels}

    def erd(self, peak: bool = False) -> list[Floats]:
        return self._cells(lambda session, period: session.erd(period, peak))

    def power(self, channels: Sequence[str]) -> list[Floats]:
        return self._cells(lambda session, period: session.power(period, channels))

    def test(self, cells: Sequence[Floats], contrasts: Floats) -> Effect | None:
        return effect(cells, contrasts, self.paired)

    def p(self, found: Effect, tests: int) -> Floats:
        return found.p(tests * self._groups)

    @cached_property
    def differences(self) -> list[Difference]:
        """In the change of ERD from before, for each band and later period that can be tested."""
        return list(self.compare(SINCE_BEFORE))

    @property
    def effects(self) -> list[Difference]:
        return sorted((d for d in self.differences if d.p < LEVEL), key=lambda each: each.p)

    def compare(self, by_period: dict[str, Floats]) -> Iterator[Difference]:
        cells = self.erd()
        for period, contrast in by_period.items():
            if found := self.test(cells, contrast):
                p = self.p(found, len(ERD_BANDS) * len(by_period))
                for band, size, own in zip(ERD_BANDS, np.expm1(found.size), p, strict=True):
                    yield Difference(band, period, float(size), float(own))

    def _cells(self, values: Callable[[Measures, str], Floats]) -> list[Floats]:
        cells = []
        for condition, period in CELLS:
            own = [
                np.concatenate([values(session, period) for session in person[condition]])
                for person in self.people
            ]
            if self.paired and all(map(len, own)):
                own = [each.mean(axis=0, keepdims=True) for each in own]
            elif self.paired:
                own = [own[0][:0]]
            cells.append(np.concatenate(own))
        return cells


def filled_cells(person: Person) -> int:
    return sum(
        any(len(each.erd(period)) for each in person.get(kind, ())) for kind, period in CELLS
    )
