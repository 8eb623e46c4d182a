"""The [pursuit] section."""

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from reachlab.protocols.parts import EYES, Part
from reachlab.protocols.section import RuleError, key
from reachlab.protocols.tasks.base import TaskSettings

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol


class Pursuit(TaskSettings):
    kinds: ClassVar = {"": ("offline", "assisted", "direct")}
    methods = ("pls-kalman",)
    tracks_hand = True

    trials: int = key("Trials", "Snakes in each run.", 10, ge=2, le=100)
    trial_seconds: float = key("Trial (s)", "How long each snake moves.", 23, ge=5, le=120)
    reach: float = key(
        "Reach (m)", "The farthest from home that a snake goes.", 0.12, ge=0.02, le=0.2
    )
    lowest_hz: float = key("Slowest (Hz)", "The snake's band begins here.", 0.2, ge=0.05, le=2)
    highest_hz: float = key("Fastest (Hz)", "The snake's band ends here.", 0.4, ge=0.1, le=2)
    break_seconds: float = key("Break (s)", "The shortest break before a snake.", 3, ge=1, le=600)
    wait_seconds: float = key(
        "Wait for the hand (s)",
        "After the break, a snake starts when the hand is home, or else after this long.",
        10,
        ge=0,
        le=600,
    )
    most_aborts: int = key(
        "Most aborts",
        "In a run, this many trials may be aborted for a broad artefact, and repeated.",
        5,
        ge=0,
        le=100,
    )
    amplitude_correction: bool = key(
        "Correct the amplitude", "Scale the decoded movement up to the hand's own size.", True
    )

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.highest_hz < self.lowest_hz + 0.049:
            raise RuleError("'highest_hz' must be at least 0.05 above 'lowest_hz'", "highest_hz")
        return self

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        longest = self.break_seconds + self.wait_seconds + self.trial_seconds
        return self.trials, protocol.announce_seconds + (self.trials + self.most_aborts) * longest

    def check(self, protocol: "Protocol") -> None:
        if len(protocol.arms) != 1 or protocol.arms[0].targets:
            raise RuleError("pursuit has one of 'arms', without targets", "arms")
        if all(part.kind == EYES for part in protocol.parts):
            raise RuleError("add a part with snakes to the 'parts' of eye runs", "parts")
