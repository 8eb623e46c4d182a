"""The [ssvep] section."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from reachlab.protocols.parts import Part
from reachlab.protocols.recognition import Recognition, flicker_label
from reachlab.protocols.section import RuleError, key
from reachlab.protocols.tasks.base import TaskSettings

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

WARNING_SECONDS = 8.0
"""A run's lead-in shows the photosensitivity warning, and no protocol can make it shorter."""
_CLOSEST_HZ = 0.1


class Ssvep(Recognition, TaskSettings):
    methods = ("fbcca", "cca", "cca-standard")
    shows_arms = False
    shared_keys = ("repeats",)

    frequencies: tuple[Annotated[float, Field(ge=4, le=72)], ...] = key(
        "Frequencies (Hz)",
        "One for each target, clockwise from the top.",
        (8.0, 9.0, 10.0, 11.0),
        min_length=2,
        max_length=6,
    )
    cue_seconds: float = key("Cue (s)", "A frame marks the target.", 1, ge=0.5, le=60)
    flicker_seconds: float = key("Flicker (s)", "All targets flicker.", 12, ge=0.5, le=60)
    break_seconds: float = key("Break (s)", "All targets are dark.", 2, ge=0.5, le=60)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(flicker_label(hz) for hz in self.frequencies)

    @property
    def trial_seconds(self) -> float:
        return self.cue_seconds + self.flicker_seconds + self.break_seconds

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        trials = part.repeats * len(self.frequencies)
        return trials, max(protocol.announce_seconds, WARNING_SECONDS) + trials * self.trial_seconds

    def check(self, protocol: "Protocol") -> None:
        rising = sorted(self.frequencies)
        if any(round(b - a, 6) < _CLOSEST_HZ for a, b in pairwise(rising)):
            rule = f"the 'frequencies' must differ by at least {_CLOSEST_HZ} Hz"
            raise RuleError(rule, "ssvep", "frequencies")
        if self.window_seconds > self.flicker_seconds:
            rule = "'window_seconds' cannot be longer than 'flicker_seconds'"
            raise RuleError(rule, "ssvep", "window_seconds")
