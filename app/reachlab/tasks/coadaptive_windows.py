"""The overlapping windows in which co-adaptive training decides between the hands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from reachlab.protocols.directions import SIDES
from reachlab.protocols.tasks.coadaptive import STEP_SECONDS, WINDOW_SECONDS
from reachlab.signals.ticks import to_ticks

# Added to each hand's mistakes, so that the arrows return to balance as the mistakes die out.
_ASSUMED_MISTAKES = 8


def window_ends(start: int, stop: int) -> range:
    """Each window's last tick. A trial that is shorter than a window has the one at its end."""
    return range(min(start + to_ticks(WINDOW_SECONDS), stop) - 1, stop, to_ticks(STEP_SECONDS))


@dataclass
class Tally:
    """The windows so far. Hands are in the order of `SIDES`, and a distance from the hyperplane
    is positive for the right one."""

    confusion: list[list[int]] = field(default_factory=lambda: [[0, 0], [0, 0]])
    distance_sums: list[float] = field(default_factory=lambda: [0.0, 0.0])
    """Of the windows that were decided rightly."""

    @classmethod
    def of(cls, facts: Iterable[Mapping[str, Any]]) -> "Tally":
        """Those of several runs together."""
        total = cls()
        for run in (run for run in facts if "confusion" in run):
            for hand in (0, 1):
                total.distance_sums[hand] += run["distance_sums"][hand]
                for decided in (0, 1):
                    total.confusion[hand][decided] += run["confusion"][hand][decided]
        return total

    def count(self, cued: str, distances: Iterable[float | None]) -> None:
        """A window with an artefact has no distance, and is passed over."""
        hand = SIDES.index(cued)
        for distance in filter(None, distances):
            self.confusion[hand][distance > 0] += 1
            if (distance > 0) == hand:
                self.distance_sums[hand] += abs(distance)

    @property
    def windows(self) -> int:
        return sum(map(sum, self.confusion))

    @property
    def right(self) -> int:
        return self.confusion[0][0] + self.confusion[1][1]

    def thresholds(self, share: float) -> list[float]:
        sums = enumerate(self.distance_sums)
        return [share * total / max(self.confusion[hand][hand], 1) for hand, total in sums]

    def next_arrows(self, arrows: int, largest_share: float) -> list[str]:
        """Shared out as the mistakes were, so that the harder hand gets more practice."""
        left, right = (self.confusion[hand][1 - hand] + _ASSUMED_MISTAKES for hand in (0, 1))
        most = min(int(arrows * largest_share + 1e-9), arrows - 1)
        harder = max(min(round(arrows * max(left, right) / (left + right)), most), -(-arrows // 2))
        lefts = harder if left > right else arrows - harder
        return ["left"] * lefts + ["right"] * (arrows - lefts)
