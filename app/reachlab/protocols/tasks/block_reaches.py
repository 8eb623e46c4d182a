"""The [block_reaches] section."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from pydantic import Field, model_validator

from reachlab.protocols.parts import Part
from reachlab.protocols.presentation import MOST_NUMBERED_TARGETS
from reachlab.protocols.section import RuleError, key
from reachlab.protocols.tasks.base import TaskSettings
from reachlab.signals.ticks import TICK_RATE, to_ticks

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

EXECUTED, IMAGINED = "executed", "imagined"
# What the voice needs to say which kind of run it is.
_ANNOUNCEMENT_SECONDS = 2.5

_Degrees = Annotated[float, Field(ge=-90, le=90)]


class BlockReaches(TaskSettings):
    kinds: ClassVar = {EXECUTED: ("offline",), IMAGINED: ("offline",)}
    methods = ("bandpower", "potentials", "pls-kalman", "adaptive")
    tracks_hand = True

    outwards: tuple[_Degrees, ...] = key(
        "Targets, outwards (°)",
        "Each target's angle at the shoulder, from straight ahead towards the arm's own side.",
        (60, 0, 0, 60),
        min_length=2,
        max_length=MOST_NUMBERED_TARGETS,
    )
    upwards: tuple[_Degrees, ...] = key(
        "Targets, upwards (°)", "Each target's angle above the shoulder.", (0, 0, 30, 30)
    )
    reach: float = key("Reach (m)", "From the shoulder to each target.", 0.5, ge=0.15, le=0.6)
    cycles: int = key("Cycles", "Out and back to one target, in each block.", 20, ge=3, le=100)
    move_seconds: float = key("Movement (s)", "Each way, with its tone.", 0.8, ge=0.25, le=10)
    pause_seconds: float = key("Pause (s)", "At the target, and at home.", 0.8, ge=0.25, le=10)
    between_seconds: float = key(
        "Between blocks (s)", "The rest, which ends with the cue.", 12, ge=2, le=600
    )
    cue_seconds: float = key(
        "Cue (s)", "The target is named this long before its block.", 4, ge=2, le=60
    )
    show_hand: bool = key(
        "Show the hand",
        "In executed runs the virtual arm follows the real one. Turn it off if the targets are "
        "marked in the room, since the eyes follow it.",
        True,
    )
    laplacian: bool = key("Small Laplacian", "Otherwise the montage's reference is kept.", True)
    ica: bool = key("ICA", "Remove the components of eyes and muscles.", True)
    reject_microvolts: float = key(
        "Amplitude limit (µV)", "A cycle with a sample beyond this is rejected.", 300, gt=0
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if len(self.upwards) != len(self.outwards):
            raise RuleError("give 'upwards' one angle for each in 'outwards'", "upwards")
        if len(set(zip(self.outwards, self.upwards, strict=True))) < len(self.outwards):
            raise RuleError("two targets have the same 'outwards' and 'upwards'", "outwards")
        if self.between_seconds < self.cue_seconds:
            raise RuleError("'between_seconds' must be at least 'cue_seconds'", "between_seconds")
        return self

    @property
    def targets(self) -> tuple[str, ...]:
        """Their names, which are their numbers."""
        return tuple(str(index + 1) for index in range(len(self.outwards)))

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        trials = self.cycles * len(self.targets)
        cycle = 2 * (to_ticks(self.move_seconds) + to_ticks(self.pause_seconds))
        rests = (len(self.targets) - 1) * to_ticks(self.between_seconds)
        return trials, (to_ticks(protocol.announce_seconds) + trials * cycle + rests) / TICK_RATE

    def check(self, protocol: "Protocol") -> None:
        if len(protocol.arms) != 1 or protocol.arms[0].targets:
            raise RuleError("give one arm, whose targets are under [block_reaches]", "arms")
        if protocol.announce_seconds < (least := self.cue_seconds + _ANNOUNCEMENT_SECONDS):
            rule = f"'announce_seconds' holds the first cue too, and must be at least {least:g}"
            raise RuleError(rule, "announce_seconds")
        kinds = [part.kind for part in protocol.parts]
        if IMAGINED in kinds and EXECUTED not in kinds[: kinds.index(IMAGINED)]:
            rule = "imagined runs learn the path of an executed one, so that 'kind' must come first"
            raise RuleError(rule, "parts", kinds.index(IMAGINED), "kind")
