"""Cued reaches: shown, imagined without feedback, or steered."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import DIRECTIONS
from reachlab.protocols.schema import Protocol
from reachlab.protocols.timeline import Step
from reachlab.signals.ticks import TICK_RATE
from reachlab.tasks.base import LEAD_TICKS, Happening, Task, resting_scene
from reachlab.tasks.cues import cue_text, cue_voice
from reachlab.tasks.paths import template_speed
from reachlab.tasks.scene import Scene, Tone
from reachlab.tasks.trial import Trial

Sham = Callable[[Step], Floats]
"""Gives the (n_ticks, 3) steering that stands in for the decoder's during one movement."""

# The announcement is still being spoken, and filters are settling, for this long.
_SETTLING_TICKS = 2 * TICK_RATE


class ReachTask(Task):
    def __init__(
        self,
        protocol: Protocol,
        steps: Sequence[Step],
        feedback: bool,
        assistance: float = 0.0,
        sham: Sham | None = None,
    ) -> None:
        super().__init__(protocol)
        self._steps, self._feedback = steps, feedback
        self._assistance, self._sham = assistance, sham
        self._starts = np.cumsum([0, *(step.ticks for step in steps)])
        self._index = self._done = 0
        self._sounded = -1
        self._reached = False
        self._first_tick = 0
        self._entered: list[tuple[int, int]] = []
        """Each step so far, after the tick at which it began."""
        self._gone_back: set[int] = set()
        self._origin: Floats = np.zeros(3)
        self._goal: Floats = np.zeros(3)
        self._script: Floats = np.zeros(0)
        """What the movement follows in place of a decoder: the template's speeds, or the sham."""

    def advance(self, tick: int, steering: Floats) -> None:
        if self._done and self._over():
            self._leave(tick)
        if self._index == len(self._steps):
            self.finished = True
            return
        step = self._steps[self._index]
        if not self._done:
            self._enter(step, tick)
        if step.kind == "move":
            self._move(step, steering[self._arm(step)])
        self.keeping_still = step.kind == "announce" and self._done >= _SETTLING_TICKS
        if step.ticks - self._done == LEAD_TICKS:
            self._sound(self._index + 1)
        self._done += 1

    def interrupt(self) -> None:
        if self._index == len(self._steps):
            return
        step = self._steps[self._index]
        if step.kind == "move" and self._done:
            self._give_up(self._index)
        block = [index for index, other in enumerate(self._steps) if other.block == step.block]
        unfinished = step.kind == "announce" or any(
            self._steps[index].kind == "move" for index in block if index >= self._index
        )
        self._index = block[0] if unfinished else block[-1] + 1
        self._done, self._sounded = 0, -1
        self._reached = self.keeping_still = False
        self.cued[:] = self.ideal[:] = self.predicted[:] = self.hand[:] = 0

    def go_back(self, tick: int) -> bool:
        index = next((step for began, step in reversed(self._entered) if began <= tick), 0)
        step = self._steps[index]
        # Only once, or a poor wireless link would never let the run end.
        if step.kind != "move" or step.block in self._gone_back:
            return False
        self._gone_back.add(step.block)
        if index != self._index:
            self.interrupt()
            self._give_up(index)
            self._index = index
        return True

    @property
    def elapsed(self) -> float:
        return float(self._starts[self._index] + self._done) / TICK_RATE

    def scene(self) -> Scene:
        scene = resting_scene(self.protocol, self.hand)
        step = self._steps[min(self._index, len(self._steps) - 1)]
        cues = self.protocol.cues
        if step.kind == "announce":
            return replace(scene, caption=cue_text(cues, "run-starting"))
        arms, arm = list(scene.arms), self._arm(step)
        target = arms[arm].targets[self.protocol.arms[arm].targets.index(step.target)]
        ahead = step
        if step.kind == "pause" and self._index + 1 < len(self._steps):
            ahead = self._steps[self._index + 1]
        over = step.kind == "pause" and ahead.kind != "move"
        arms[arm] = replace(
            arms[arm],
            goal=None if over else target if ahead.phase == "out" else arms[arm].home,
            moving=step.kind == "move",
            reached=self._reached,
        )
        words = cue_text(cues, f"{step.arm}:{step.target}")
        spoken = {"cue": words, "move": f"▶ {words}" if step.phase == "out" else "◀ Back home"}
        if step.kind == "cue" and cues.style == "visual":
            return replace(scene, arms=tuple(arms), caption=words)
        return replace(scene, arms=tuple(arms), spoken=spoken.get(step.kind, ""))

    def _arm(self, step: Step) -> int:
        return self.protocol.sides.index(step.arm)

    def _over(self) -> bool:
        step = self._steps[self._index]
        stops_early = step.kind == "move" and self.protocol.online.early_stop > 0
        return self._done == step.ticks or (stops_early and self._reached)

    def _enter(self, step: Step, tick: int) -> None:
        self._sound(self._index)
        self._first_tick = tick
        self._entered.append((tick, self._index))
        name: str = step.kind
        if step.kind in ("cue", "move"):
            name += f"/{step.arm}:{step.target}"
        if step.kind == "move":
            name += f"/{step.phase}" + "/shown" * step.shown
            self._begin_movement(step)
        elif step.kind == "pause":
            self._relocate(step)
        self.happenings.append(Happening(name))

    def _sound(self, index: int) -> None:
        """Schedule a step's sound, once: ahead of it where possible, else as it begins."""
        if index <= self._sounded or index == len(self._steps):
            return
        self._sounded = index
        step, cues = self._steps[index], self.protocol.cues
        if step.kind == "announce":
            self.sounds.append(cue_voice(cues, "run-starting"))
        elif step.kind == "cue" and cues.style == "voice":
            self.sounds.append(cue_voice(cues, f"{step.arm}:{step.target}"))
        elif step.kind == "move":
            hz = cues.out_tone_hz if step.phase == "out" else cues.back_tone_hz
            self.sounds.append(Tone(hz, step.ticks / TICK_RATE))

    def _begin_movement(self, step: Step) -> None:
        target = np.array(DIRECTIONS[step.target]) * self.protocol.workspace.distance
        self._origin, self._goal = (0 * target, target)[:: 1 if step.phase == "out" else -1]
        self.ideal[self._arm(step)] = self.predicted[self._arm(step)] = self._origin
        if not self._feedback:
            self._script = template_speed(step.ticks)
        elif self._sham is not None:
            self._script = self._sham(step)

    def _move(self, step: Step, steering: Floats) -> None:
        arm, distance = self._arm(step), self.protocol.workspace.distance
        straight = (self._goal - self._origin) / distance
        self.predicted[arm] += steering * self._stride
        if not self._feedback:
            self.cued[arm] = straight * self._script[self._done]
            self.ideal[arm] += self.cued[arm] * distance / self._script.sum()
            if step.shown:
                self.hand[arm] = self.ideal[arm]
            return
        self.ideal[arm] = self._origin + straight * min((self._done + 1) * self._stride, distance)
        # Inside the target the pull fades, or the hand would tremble around its centre.
        ahead = self._goal - self.hand[arm]
        self.cued[arm] = ahead / max(float(np.sqrt(ahead @ ahead)), self._radius)
        if self._sham is not None:
            steering = self._script[self._done % len(self._script)]
        self._move_hand(arm, self._assistance * self.cued[arm] + (1 - self._assistance) * steering)
        left = self._goal - self.hand[arm]
        self._reached |= bool(left @ left < self._radius**2)

    def _leave(self, tick: int) -> None:
        step = self._steps[self._index]
        if step.kind == "move":
            arm = self._arm(step)
            trial = Trial(
                start=self._first_tick,
                stop=tick,
                arm=step.arm,
                target=step.target,
                choices=self.protocol.arms[arm].targets,
                phase=step.phase,
                shown=step.shown,
                feedback=self._feedback,
                reached=self._reached,
            )
            if not step.shown:
                nearest = trial.nearest(self.predicted[arm] - self._origin)
                self.right[self._index] = bool(nearest[trial.choices.index(step.target)])
            self._end_trial(self._index, trial, "trial-end" + "/reached" * self._reached)
            if self._done < step.ticks:
                self.sounds.append(None)
            self.cued[:] = 0
        self._index, self._done = self._index + 1, 0

    def _relocate(self, step: Step) -> None:
        arm = self._arm(step)
        next_start = self._goal if self.protocol.way_back else 0.0
        self.ideal[arm] = self.predicted[arm] = next_start
        if self._feedback or step.shown:
            self.hand[arm] = next_start
        self._reached = False
