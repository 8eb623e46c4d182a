"""Expanding a protocol into runs, and a run into timed steps."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reachlab.protocols.parts import EYES, Part
from reachlab.protocols.schema import Protocol
from reachlab.signals.ticks import TICK_RATE, to_ticks

PRACTICE_BLOCKS = 2


@dataclass(frozen=True)
class RunPlan:
    part: Part
    first_of_part: bool
    assistance: float
    trials: int
    """The movements that are scored; the shown ones are not."""
    seconds: float
    """The longest it can take; infinite for free control."""
    rest_seconds: float

    @property
    def mode(self) -> str:
        return self.part.mode

    @property
    def sham(self) -> bool:
        return bool(self.part.sham)


@dataclass(frozen=True)
class Step:
    kind: Literal["announce", "cue", "move", "hold", "pause"]
    ticks: int
    block: int = -1
    arm: str = ""
    target: str = ""
    phase: str = "out"
    """Of this movement, or of the one that this hold or pause follows."""
    shown: bool = False


def plan_runs(protocol: Protocol) -> list[RunPlan]:
    plans = []
    for part in protocol.parts:
        trials, seconds = _measure(protocol, part)
        plans += [
            RunPlan(
                part=part,
                first_of_part=run == 0,
                assistance=part.assistance[run % len(part.assistance)] if part.assistance else 0.0,
                trials=trials,
                seconds=seconds,
                rest_seconds=protocol.rest_seconds,
            )
            for run in range(part.runs)
        ]
    plans[-1] = replace(plans[-1], rest_seconds=0.0)
    return plans


def total_seconds(plans: Iterable[RunPlan]) -> float:
    """The longest that these runs can take, with their rests."""
    return sum(plan.seconds + plan.rest_seconds for plan in plans)


def run_steps(protocol: Protocol, part: Part, rng: np.random.Generator) -> list[Step]:
    """One run of `part`, with its blocks in a random order."""
    cues = [(arm.side, target) for arm in protocol.arms for target in arm.targets] * part.repeats
    steps = [Step("announce", to_ticks(protocol.announce_seconds))]
    for block, index in enumerate(rng.permutation(len(cues))):
        arm, target = cues[index]
        steps += [replace(s, block=block, arm=arm, target=target) for s in _block(protocol, part)]
    return steps


def practice_steps(protocol: Protocol, rng: np.random.Generator) -> list[Step]:
    steps = run_steps(protocol, Part(mode="offline", shown=True), rng)
    return [step for step in steps if step.block < PRACTICE_BLOCKS]


def _measure(protocol: Protocol, part: Part) -> tuple[int, float]:
    if settings := protocol.eyes if part.kind == EYES else protocol.settings:
        return settings.measure(protocol, part)
    if protocol.task == "free":
        return 0, math.inf
    block = _block(protocol, part)
    blocks = part.repeats * sum(len(arm.targets) for arm in protocol.arms)
    trials = blocks * sum(step.kind == "move" and not step.shown for step in block)
    ticks = to_ticks(protocol.announce_seconds) + blocks * sum(step.ticks for step in block)
    return trials, ticks / TICK_RATE


def _block(protocol: Protocol, part: Part) -> list[Step]:
    phases = ("out", "back") if protocol.way_back else ("out",)
    timing = protocol.offline if part.mode == "offline" else protocol.online
    steps = [Step("cue", to_ticks(timing.cue_seconds))]
    for shown in (True, False) if part.shown else (False,):
        for phase in phases:
            steps.append(Step("move", to_ticks(timing.move_seconds), phase=phase, shown=shown))
            if part.mode != "offline" and to_ticks(protocol.online.hold_seconds):
                steps.append(Step("hold", to_ticks(protocol.online.hold_seconds), phase=phase))
            steps.append(Step("pause", to_ticks(timing.pause_seconds), phase=phase, shown=shown))
    return steps
