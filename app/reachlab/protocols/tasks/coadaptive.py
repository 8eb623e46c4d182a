"""The [coadaptive] section."""

import math
from typing import TYPE_CHECKING, ClassVar

from reachlab.protocols.parts import EYES, MAX_RUNS, Part
from reachlab.protocols.section import Fraction, RuleError, key
from reachlab.protocols.tasks.base import TaskSettings
from reachlab.signals.ticks import TICK_RATE, to_ticks

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol

TRAINING, UPDATING, CONTROL = "training", "updating", "control"
WINDOW_SECONDS, STEP_SECONDS = 2.0, 0.5


class Coadaptive(TaskSettings):
    kinds: ClassVar = {TRAINING: ("offline",), UPDATING: ("direct",), CONTROL: ("direct",)}
    methods = ("csp-svm",)

    training_arrows: int = key(
        "Training arrows", "In a training run, half for each hand.", 14, ge=6, le=200, multiple_of=2
    )
    updating_arrows: int = key("Updating arrows", "In an updating run.", 10, ge=2, le=200)
    largest_share: float = key(
        "Largest share",
        "The most of an updating run's arrows that the harder hand gets; 0.5 keeps them balanced.",
        0.7,
        ge=0.5,
        le=0.9,
    )
    arrow_seconds: float = key("Arrow (s)", "How long each is shown.", 10, ge=WINDOW_SECONDS, le=60)
    pause_seconds: float = key("Pause (s)", "After each arrow.", 2.5, ge=0.5, le=60)
    threshold: float = key(
        "Threshold",
        "A decision moves the arm only if it is this sure, as a share of that hand's right "
        "decisions so far; 0 lets every decision move it.",
        0.6,
        ge=0,
        le=1,
    )
    step_degrees: float = key(
        "Step (°)", "How far one decision turns the shoulder.", 5, ge=1, le=30
    )
    target_degrees: float = key(
        "Target (°)",
        "How far above or below home a target is. The arm stops there.",
        45,
        ge=5,
        le=75,
    )
    restart_below: Fraction = key(
        "Start over below", "Train again if the mean accuracy is below this; 0 for never.", 0.4
    )
    restart_runs: int = key(
        "Start over after (runs)", "The updating runs in that mean.", 3, ge=1, le=MAX_RUNS
    )
    restart_instructions: str = key(
        "Instructions on starting over",
        "Shown before the repeated training run.",
        "Let us start afresh. This time, try imagining another movement of the hand, such as "
        "tapping a finger or turning a key.\n\nArrow up: your right hand. Arrow down: your left.",
        max_length=2000,
    )
    control_above: Fraction = key(
        "Control above", "Go on to control once the mean accuracy is above this.", 0.7
    )
    control_runs: int = key(
        "Control after (runs)", "The updating runs in that mean.", 6, ge=1, le=MAX_RUNS
    )
    targets: int = key("Targets", "In a control run.", 5, ge=2, le=100)
    timeout_seconds: float = key("Timeout (s)", "The time to reach a target.", 120, ge=3, le=600)
    counted_seconds: float = key(
        "Counted before a timeout (s)",
        "Only this much of a missed target counts towards accuracy, since people give up.",
        30,
        ge=WINDOW_SECONDS,
        le=600,
    )
    face_seconds: float = key("Face (s)", "The pause after each target.", 5, ge=1, le=60)

    @property
    def steps_to_target(self) -> int:
        return math.ceil(self.target_degrees / self.step_degrees - 1e-9)

    def timing(self, kind: str) -> tuple[int, float, float]:
        """A run's trials, the most seconds that each takes, and the seconds after it."""
        if kind == CONTROL:
            return self.targets, self.timeout_seconds, self.face_seconds
        arrows = self.training_arrows if kind == TRAINING else self.updating_arrows
        return arrows, self.arrow_seconds, self.pause_seconds

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        trials, longest, pause = self.timing(part.kind)
        ticks = to_ticks(protocol.announce_seconds) + trials * (to_ticks(longest) + to_ticks(pause))
        return trials, ticks / TICK_RATE

    def check(self, protocol: "Protocol") -> None:
        kinds = [part.kind for part in protocol.parts if part.kind != EYES]
        if kinds not in ([TRAINING, UPDATING], [TRAINING, UPDATING, CONTROL]):
            rule = (
                "the 'parts' must be one of each kind: training, updating and, if wanted, control"
            )
            raise RuleError(rule, "parts")
        if len(protocol.arms) > 1 or protocol.arms[0].targets:
            raise RuleError("this task shows one of the 'arms', and places its targets", "arms")
        if self.restart_below >= self.control_above:
            rule = "'restart_below' must be less than 'control_above'"
            raise RuleError(rule, "coadaptive", "restart_below")
        quickest = WINDOW_SECONDS + (self.steps_to_target - 1) * STEP_SECONDS
        if self.timeout_seconds < quickest:
            rule = f"a target takes at least {quickest:g} s to reach, so raise 'timeout_seconds'"
            raise RuleError(rule, "coadaptive", "timeout_seconds")
        decoder = protocol.decoder
        for name in ("recalibrate_every", "recalibrate_below", "zero_baseline"):
            if getattr(decoder, name):
                rule = f"this task adapts by its own rules, and does not read '{name}'; remove it"
                raise RuleError(rule, "decoder", name)
