"""The [eyes] section."""

from typing import TYPE_CHECKING

from reachlab.protocols.parts import Part
from reachlab.protocols.section import key
from reachlab.protocols.tasks.base import TaskSettings

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

RESTING, MOVING = "rest", ("horizontal", "vertical", "blink")


class Eyes(TaskSettings):
    methods = ()

    rest_trials: int = key("Resting trials", "With open, still eyes.", 9, ge=1, le=100)
    movement_trials: int = key(
        "Trials of each movement", "Sideways, up and down, and blinks.", 6, ge=1, le=100
    )
    trial_seconds: float = key("Trial (s)", "How long each trial lasts.", 10, ge=3, le=60)
    break_seconds: float = key(
        "Break (s)", "Before each trial; up to a second is added at random.", 2, ge=1, le=60
    )

    @property
    def conditions(self) -> list[str]:
        return [RESTING] * self.rest_trials + list(MOVING) * self.movement_trials

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        trials = len(self.conditions)
        longest = self.break_seconds + 1 + self.trial_seconds
        return trials, protocol.announce_seconds + trials * longest
