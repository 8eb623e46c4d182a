"""The [circles] section."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import model_validator

from reachlab.protocols.parts import Part
from reachlab.protocols.section import RuleError, any_case, key
from reachlab.protocols.tasks.base import TaskSettings

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

MOVE, REST = "move", "rest"
_FEWEST_CYCLES = 4


class Circles(TaskSettings):
    methods = ("spoc", "bandpower", "potentials", "pls-kalman")
    tracks_hand = True
    shows_arms = False

    trials: int = key("Trials", "In each run, moving and resting together.", 7, ge=1, le=50)
    rest_share: float = key(
        "Share of rest", "Of all trials, those in which the arm rests.", 0.2, gt=0, le=0.5
    )
    prepare_seconds: tuple[float, float] = key(
        "Preparation (s)", "The shortest and the longest that the blue cross stays.", (3.0, 4.0)
    )
    task_seconds: float = key("Task (s)", "The green or the red cross.", 20, ge=4, le=120)
    break_seconds: tuple[float, float] = key(
        "Break (s)", "The shortest and the longest time to blink in.", (6.0, 8.0)
    )
    cycle_seconds: float = key("Cycle (s)", "How long one circle should take.", 2, ge=1, le=5)
    direction: Annotated[Literal["clockwise", "anticlockwise"], any_case] = key(
        "Direction", "As the participant sees it.", "clockwise"
    )
    most_repeats: int = key(
        "Repeats",
        "How many trials of a run are done again if the hand's pace was wrong.",
        2,
        ge=0,
        le=50,
    )
    ica: bool = key("ICA", "Remove the components of eyes and muscles.", True)
    reject_microvolts: float = key(
        "Amplitude limit (µV)",
        "A cycle with a sample beyond this is rejected.",
        70,
        gt=0,
        le=10_000,
    )
    reject_deviations: float = key(
        "Probability limit (SD)", "Likewise, in its channel's standard deviations.", 5, gt=0, le=100
    )
    reject_kurtosis: float = key(
        "Kurtosis limit",
        "Likewise for a channel's excess kurtosis within the cycle.",
        6,
        gt=0,
        le=1000,
    )

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        for name in ("prepare_seconds", "break_seconds"):
            shortest, longest = getattr(self, name)
            if not 0.5 <= shortest <= longest <= 60:
                raise RuleError(
                    f"'{name}' must be two times from 0.5 to 60, the shorter first", name
                )
        if self.task_seconds < _FEWEST_CYCLES * self.cycle_seconds:
            rule = f"'task_seconds' must hold at least {_FEWEST_CYCLES} cycles"
            raise RuleError(rule, "task_seconds")
        return self

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        trial = self.prepare_seconds[1] + self.task_seconds + self.break_seconds[1]
        return self.trials, protocol.announce_seconds + (self.trials + self.most_repeats) * trial

    def conditions(self, run: int) -> list[str]:
        """The trials of the session's run with this index. The share of rest carries over."""
        before, after = (round(n * self.trials * self.rest_share) for n in (run, run + 1))
        return [REST] * (after - before) + [MOVE] * (self.trials - after + before)
