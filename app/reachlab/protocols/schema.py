"""What a paradigm file may say. Each field carries its own help text and limits."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationInfo, WrapValidator, field_validator, model_validator

from reachlab.protocols.equipment import Electrodes, Outputs
from reachlab.protocols.methods import (
    CLASS_METHODS,
    IMAGERY_METHODS,
    METHOD_NAMES,
    TRAJECTORY_METHODS,
    added_methods,
)
from reachlab.protocols.parts import EYES, MAX_RUNS, REACH_PART_KEYS, Part
from reachlab.protocols.presentation import Arm, Cues, Workspace
from reachlab.protocols.section import Fraction, RuleError, Section, any_case, key
from reachlab.protocols.tasks.base import TaskSettings
from reachlab.protocols.tasks.block_reaches import BlockReaches
from reachlab.protocols.tasks.circles import Circles
from reachlab.protocols.tasks.coadaptive import Coadaptive
from reachlab.protocols.tasks.erd import Erd
from reachlab.protocols.tasks.eyes import Eyes
from reachlab.protocols.tasks.pursuit import Pursuit
from reachlab.protocols.tasks.ssvep import Ssvep
from reachlab.protocols.tracking import Tracking

FORMAT_VERSION = 1
TASK_SETTINGS: dict[str, type[TaskSettings]] = {
    "block-reaches": BlockReaches,
    "pursuit": Pursuit,
    "circles": Circles,
    "erd-feedback": Erd,
    "coadaptive": Coadaptive,
    "ssvep": Ssvep,
}
"""The tasks that have a section of their own."""
TASKS = ("reach", "free", *TASK_SETTINGS)
REACH_KEYS = ("way_back", "workspace", "offline", "online")
"""The keys that other tasks have only if they say so."""
_OWN_ARM = {"side": "participant", "home": (0.22, -0.16, 0.34)}
# A tone is scheduled this far ahead, so whatever precedes a movement must last at least as long.
_SHORTEST_STEP = 0.25
_LONGEST_STEP = 600.0


def module_of(task: str) -> str:
    """The name of a task's section, and of its module in each package."""
    return task.removesuffix("-feedback").replace("-", "_")


def task_title(task: str) -> str:
    return Protocol.model_fields[module_of(task)].title or task


def _seconds(title: str, help_text: str, default: float, shortest: float = _SHORTEST_STEP) -> Any:
    return key(f"{title} (s)", help_text, default, ge=shortest, le=_LONGEST_STEP)


def _or_added(name: object, built_in: Callable[[object], str]) -> object:
    is_added = isinstance(name, str) and name not in METHOD_NAMES and name in added_methods()
    return name if is_added else built_in(name)


class OfflineTiming(Section):
    cue_seconds: float = _seconds("Cue", "The cue that names a block's target.", 4)
    move_seconds: float = _seconds("Movement", "Each imagined movement.", 4)
    pause_seconds: float = _seconds("Pause", "The pause after each movement.", 2)


class OnlineTiming(Section):
    cue_seconds: float = _seconds("Cue", "The cue that names a block's target.", 4)
    move_seconds: float = _seconds("Movement", "The longest that a steered movement lasts.", 7)
    hold_seconds: float = _seconds("Hold", "The hand stays where the movement ended.", 2, 0)
    pause_seconds: float = _seconds("Pause", "After the hand is put where it starts next.", 4)
    early_stop: float = key(
        "Early stop",
        "End a movement this near its goal, in target distances; 0 for never.",
        0.2,
        ge=0,
        lt=1,
    )


class DecoderSettings(Section):
    method: Annotated[Literal[METHOD_NAMES], WrapValidator(_or_added), any_case] = key(  # type: ignore[valid-type]
        "Method",
        "For reaches, 'adaptive' follows shifting signal levels and 'bandpower' is as published. "
        "Each task has its own default.",
        "adaptive",
    )
    choose: Annotated[Literal["direction", "arm"], any_case] = key(
        "A classifier chooses",
        "For reaches with fbcsp, riemann or csp-svm: each arm's 'direction', or the 'arm' that "
        "moves, which the adaptive decoder then steers.",
        "direction",
    )
    channels: tuple[str, ...] = key(
        "Electrodes", "Those to read, such as C3, Cz, C4. With none, the method chooses.", ()
    )
    zero_baseline: bool = key(
        "Zero the baseline",
        "Measure the output while the participant keeps still before each online run, and "
        "subtract it.",
        False,
    )
    learn_from_online: bool = key(
        "Learn from online runs", "A later calibration also learns from the online runs.", True
    )
    recalibrate_every: int = key(
        "Recalibrate every (runs)",
        "Recalibrate after this many online runs; 0 for never.",
        0,
        ge=0,
        le=MAX_RUNS,
    )
    recalibrate_below: Fraction = key(
        "Recalibrate below", "Recalibrate after an online run whose accuracy is below this.", 0
    )
    keep_features: bool = key(
        "Keep the features",
        "Keep the channels and features of the participant's last decoder, and learn only new "
        "weights.",
        False,
    )
    start_from_last: bool = key(
        "Start from the last decoder",
        "Begin the session with the decoder that the last one ended with.",
        False,
    )


class Protocol(Section):
    format_version: int = key("Format", "The version of this file's format.", FORMAT_VERSION)
    name: str = key("Name", "A short name for lists and logs.", min_length=1, max_length=80)
    title: str = key("Title", "A one-line title.", "", max_length=200)
    description: str = key("Description", "What the protocol is for.", "", max_length=2000)
    task: Annotated[Literal[TASKS], any_case] = key(  # type: ignore[valid-type]
        "Task", "reach: cued targets. free: no trials. The others have their own section.", "reach"
    )
    announce_seconds: float = _seconds("Lead-in", "From a run's announcement to its first cue.", 10)
    rest_seconds: float = _seconds("Rest", "The rest between runs.", 40, 1)
    way_back: bool = key("Way back", "Each reach is followed by a movement back home.", True)
    ratings: tuple[Annotated[Literal["fatigue", "effort"], any_case], ...] = key(
        "Ratings", "What the participant rates from 1 to 9 in each rest.", ()
    )
    parts: tuple[Part, ...] = key(
        "Parts", "The session's parts, in order.", min_length=1, max_length=MAX_RUNS
    )
    arms: tuple[Arm, ...] = key(
        "Arms and targets", "One or two arms, each with its targets.", min_length=1, max_length=2
    )
    workspace: Workspace = key("Workspace", "Distances and speed.", Workspace())
    offline: OfflineTiming = key("Offline timing", "Runs without feedback.", OfflineTiming())
    online: OnlineTiming = key("Online timing", "Assisted and direct runs.", OnlineTiming())
    block_reaches: BlockReaches = key("Block reaches", "Executed and imagined.", BlockReaches())
    pursuit: Pursuit = key("Pursuit", "Following the snake.", Pursuit())
    circles: Circles = key("Circles", "Circling and resting.", Circles())
    erd: Erd = key("ERD feedback", "The cursor and its schedule.", Erd())
    coadaptive: Coadaptive = key("Co-adaptive", "Its phases and their rules.", Coadaptive())
    ssvep: Ssvep = key("SSVEP", "The flickering targets.", Ssvep())
    eyes: Eyes = key("Eye runs", "For a part whose kind is eyes.", Eyes())
    tracking: Tracking = key("Hand tracking", "Where the real hand is.", Tracking())
    head_model: str = key(
        "Head model", "Your own MNE file for source analysis. With none, a layered sphere.", ""
    )
    cues: Cues = key("Cues", "Tones, voice and words on screen.", Cues())
    decoder: DecoderSettings = key("Decoder", "The method and its training.", DecoderSettings())
    electrodes: Electrodes = key("Electrodes", "The limits for impedance.", Electrodes())
    outputs: Outputs = key("Outputs", "UDP, trigger ports and other LSL streams.", Outputs())

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_its_task(cls, values: Any) -> Any:
        task = values.get("task") if isinstance(values, dict) else None
        settings = TASK_SETTINGS.get(task.strip().lower()) if isinstance(task, str) else None
        if settings is None:
            return values
        decoder = values.get("decoder", {})
        if isinstance(decoder, dict):
            decoder = {"method": settings.methods[0], **decoder}
        return {"arms": [_OWN_ARM], **values, "decoder": decoder}

    @field_validator("format_version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version != FORMAT_VERSION:
            raise ValueError(
                f"this Reachlab reads format {FORMAT_VERSION}; update Reachlab to open the file"
            )
        return version

    @field_validator("arms")
    @classmethod
    def _usable_arms(cls, arms: tuple[Arm, ...], info: ValidationInfo) -> tuple[Arm, ...]:
        if len(arms) == 2 and {arm.side for arm in arms} != {"left", "right"}:
            blamed = 0 if arms[0].side == "participant" else 1
            rule = "of two arms, one 'side' must be 'left' and the other 'right'"
            raise RuleError(rule, blamed, "side")
        for index, arm in enumerate(arms):
            if info.data.get("task") == "reach" and len(arm.targets) < 2:
                raise RuleError("give each arm at least two 'targets'", index, "targets")
        return tuple(sorted(arms, key=lambda arm: arm.side))

    @model_validator(mode="after")
    def _fits_its_task(self) -> Self:
        parts = [(part.mode, part.runs, part.sham) for part in self.parts]
        if self.task == "free" and parts != [("direct", 1, "")]:
            raise RuleError("a free 'task' has one part, which is direct and has one run", "task")
        if (runs := sum(part.runs for part in self.parts)) > MAX_RUNS:
            raise RuleError(f"the parts have {runs} 'runs'; the limit is {MAX_RUNS}", "parts")
        if self.decoder.zero_baseline and self.announce_seconds < 4:
            rule = "'zero_baseline' needs 'announce_seconds' of 4 or more to measure in"
            raise RuleError(rule, "announce_seconds")
        if not self.takes(self.decoder.method):
            rule = f"the 'method' of the task {self.task} must be one of {', '.join(self.methods)}"
            raise RuleError(rule, "decoder", "method")
        if self.decoder.choose == "arm" and (len(self.arms) < 2 or self.settings):
            raise RuleError("to 'choose' the arm there must be two", "decoder", "choose")
        for index, part in enumerate(self.parts):
            self._check_part(index, part)
        for name in unread_keys(self.task):
            if getattr(self, name) != type(self).model_fields[name].default:
                raise RuleError(f"the task {self.task} does not read '{name}'; remove it", name)
        if self.settings is not None:
            self.settings.check(self)
        return self

    def _check_part(self, index: int, part: Part) -> None:
        own = self.settings.kinds if self.settings else {"": ("offline", "assisted", "direct")}
        kinds = {**own, EYES: ("offline",)}
        if part.kind not in kinds:
            rule = f"'kind' must be one of {', '.join(kind or 'left out' for kind in kinds)}"
            raise RuleError(f"for the task {self.task}, {rule}", "parts", index, "kind")
        if part.mode not in kinds[part.kind]:
            rule = f"the 'mode' of this kind of part must be {' or '.join(kinds[part.kind])}"
            raise RuleError(rule, "parts", index, "mode")
        for name in unread_part_keys(self.task):
            if getattr(part, name) != Part.model_fields[name].default:
                rule = f"the task {self.task} does not read '{name}'; remove it"
                raise RuleError(rule, "parts", index, name)

    @property
    def settings(self) -> TaskSettings | None:
        """The task's own section; None for reaches and free control."""
        return getattr(self, module_of(self.task)) if self.task in TASK_SETTINGS else None

    @property
    def methods(self) -> tuple[str, ...]:
        if self.settings:
            return self.settings.methods
        # Free control only passes scores on, so a lab can flicker with lights of its own.
        return (*TRAJECTORY_METHODS, *(CLASS_METHODS if self.task == "free" else IMAGERY_METHODS))

    def takes(self, method: str) -> bool:
        """A lab's own method can steer the arms, or learn from the tracked hand."""
        open_to_added = self.settings is None or self.settings.tracks_hand
        return method in self.methods or (open_to_added and method in added_methods())

    @property
    def sides(self) -> tuple[str, ...]:
        return tuple(arm.side for arm in self.arms)

    def for_arm(self, side: Literal["left", "right"]) -> "Protocol":
        """This protocol with the participant's own arm in place of 'participant'."""
        arm = self.arms[0]
        if arm.side != "participant":
            return self
        x, y, z = arm.home
        own = arm.model_copy(update={"side": side, "home": (-x if side == "left" else x, y, z)})
        return self.model_copy(update={"arms": (own,)})


def unread_keys(task: str) -> list[str]:
    """The keys at the top of a file that mean nothing to this task."""
    others = [module_of(other) for other in TASK_SETTINGS if other != task]
    settings = TASK_SETTINGS.get(task)
    if settings is None or not settings.tracks_hand:
        others += ["tracking", "head_model"]
    return [*others, *_unshared(task, REACH_KEYS)]


def unread_part_keys(task: str) -> list[str]:
    return _unshared(task, REACH_PART_KEYS)


def _unshared(task: str, keys: tuple[str, ...]) -> list[str]:
    settings = TASK_SETTINGS.get(task)
    return [name for name in keys if settings and name not in settings.shared_keys]
