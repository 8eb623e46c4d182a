"""The [erd] section: neurofeedback on event-related desynchronisation."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from reachlab.protocols.parts import EYES, Part
from reachlab.protocols.section import RuleError, any_case, key
from reachlab.protocols.tasks.base import TaskSettings

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

CALIBRATION = "calibration"
PERIODS = ("before", "during", "after")
REFERENCE_SECONDS = 1.5
"""The feedback compares power with the last of the relax period, for this long."""
FEWEST_TRIALS = 6

_IN_ORDER = (CALIBRATION, *PERIODS)


def _seconds(title: str, help_text: str, default: float, shortest: float) -> Any:
    return key(f"{title} (s)", help_text, default, ge=shortest, le=60)


class Erd(TaskSettings):
    kinds: ClassVar = {CALIBRATION: ("offline",), **dict.fromkeys(PERIODS, ("direct",))}
    methods = ("erd",)
    shows_arms = False

    condition: Annotated[Literal["", "real", "sham"], any_case] = key(
        "Stimulation",
        "real or sham; it is only noted. Leave it empty to stay blind, and say it afterwards in "
        "the study's stimulation.csv.",
        "",
    )
    group: Annotated[str, any_case] = key(
        "Group", "Such as anodal or cathodal. Each group is analysed apart.", "", max_length=40
    )
    relax_seconds: float = _seconds("Relax", "The reference for the trial's power.", 2, 1.5)
    ready_seconds: float = _seconds("Ready", "From the warning tone to the imagery.", 1, 0.5)
    imagine_seconds: float = _seconds("Imagine", "The imagery in a calibration trial.", 4, 2)
    timeout_seconds: float = _seconds("Timeout", "The longest that the cursor is steered.", 8, 2)
    pause_seconds: float = _seconds("Pause", "After each trial.", 5, 1)
    calibration_trials: int = key("Calibration trials", "In one run.", 15, ge=1, le=100)
    clean_trials: int = key(
        "Clean trials",
        "Calibration runs go on until so many trials are free of muscle activity.",
        50,
        ge=FEWEST_TRIALS,
        le=500,
    )
    most_calibration_runs: int = key(
        "Most calibration runs", "No run is added beyond this many.", 8, ge=1, le=50
    )
    feedback_trials: int = key("Feedback trials", "In one run.", 10, ge=1, le=100)
    run_every_seconds: float = key(
        "Run every (s)",
        "From one feedback run's start to the next; 0 for the ordinary rest between them.",
        180,
        ge=0,
        le=3600,
    )
    gain: float = key(
        "First gain", "Heights of the track a second, were all the power gone.", 1, ge=0.1, le=10
    )
    aim: float = key(
        "Aim", "The gain adapts until this share of the trials hits the target.", 0.8, ge=0.5, lt=1
    )
    gain_step: float = key(
        "Gain step", "The gain's rise after a miss; 0 keeps it fixed.", 0.25, ge=0, le=1
    )
    excellent_seconds: float = _seconds(
        "Excellent", "A hit sooner than this, or after rising for longer, earns the smile.", 2, 0.5
    )
    alpha_hz: float = key(
        "Alpha frequency (Hz)",
        "The participant's own, which sets the review's bands; 0 takes it from the calibration.",
        0,
        ge=0,
        le=14,
    )

    def trials(self, feedback: bool) -> int:
        return self.feedback_trials if feedback else self.calibration_trials

    def trial_seconds(self, feedback: bool) -> dict[str, float]:
        """The longest that each phase of a trial lasts, in their order."""
        return {
            "relax": self.relax_seconds,
            "ready": self.ready_seconds,
            "imagine": self.timeout_seconds if feedback else self.imagine_seconds,
            "pause": self.pause_seconds,
        }

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        feedback = part.kind != CALIBRATION
        trials = self.trials(feedback)
        seconds = trials * sum(self.trial_seconds(feedback).values())
        return trials, protocol.announce_seconds + seconds

    def check(self, protocol: "Protocol") -> None:
        if len(protocol.arms) > 1:
            raise RuleError("one hand is imagined, so give one of 'arms'", "arms")
        if 0 < self.alpha_hz < 7:
            raise RuleError("'alpha_hz' must be from 7 to 14, or 0", "erd", "alpha_hz")
        reached = 0
        for index, part in enumerate(protocol.parts):
            if part.kind == EYES:
                continue
            if _IN_ORDER.index(part.kind) < reached:
                rule = f"the parts' 'kind' must come in the order {', '.join(_IN_ORDER)}"
                raise RuleError(rule, "parts", index, "kind")
            reached = _IN_ORDER.index(part.kind)
            needed = self.measure(protocol, part)[1] + 1
            if part.kind in PERIODS and 0 < self.run_every_seconds < needed:
                rule = f"a run and its rest need {needed:g} s; raise 'run_every_seconds' to that"
                raise RuleError(rule, "erd", "run_every_seconds")
