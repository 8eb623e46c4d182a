"""Blocks of reaches to one target and back, executed or imagined, paced by tones (Korik 2019)."""

from collections import deque
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.block_reaches import EXECUTED
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import LEAD_TICKS, Happening, Task, resting_scene
from reachlab.tasks.cues import cue_text, cue_voice
from reachlab.tasks.demand import Demand
from reachlab.tasks.scene import Scene, Tone
from reachlab.tasks.trial import Trial

# In metres: the shoulder from the midline, and the least that counts as moving the hand.
_SHOULDER, _MOVED = 0.19, 0.03
_NO_TRIAL = -1


@dataclass(frozen=True)
class _Step:
    kind: str
    ticks: int
    target: int = 0
    trial: int = _NO_TRIAL
    phase: str = "out"


def target_places(protocol: Protocol) -> Floats:
    """(n_targets, 3) in metres from the point between the shoulders."""
    settings, side = protocol.block_reaches, -1 if protocol.sides[0] == "left" else 1
    out, up = np.radians(settings.outwards), np.radians(settings.upwards)
    directions = np.stack([np.sin(out) * np.cos(up), np.sin(up), np.cos(out) * np.cos(up)], axis=1)
    return (settings.reach * directions + (_SHOULDER, 0, 0)) * (side, 1, 1)


class BlockReachTask(Task):
    """A trial is one cycle: out, pause, back, pause. It is right if the real hand did as it was
    asked, which is to move in an executed run and to rest in an imagined one."""

    def __init__(self, protocol: Protocol, kind: str, cycles: int) -> None:
        super().__init__(protocol)
        self._settings, self._kind = protocol.block_reaches, kind
        self._places = target_places(protocol)
        self._steps = self._plan(cycles)
        """From the start of what an interruption would repeat; `_index` is the one under way."""
        self._total = self._left = sum(step.ticks for step in self._steps)
        self._index = self._done = self._first_tick = 0
        self._path: list[Floats] = []
        self._gone_back: set[int] = set()

    def advance(self, tick: int, steering: Floats) -> None:
        if self._steps and self._done == self._step.ticks:
            self._leave(tick)
        if not self._steps:
            self.finished = True
            return
        step = self._step
        if not self._done:
            self._enter(step, tick)
        if step.ticks - self._done == LEAD_TICKS and self._index + 1 < len(self._steps):
            self._sound_tone(self._steps[self._index + 1])
        self._done, self._left = self._done + 1, self._left - 1
        self._follow(step)

    def interrupt(self) -> None:
        if not self._steps:
            return
        if (step := self._steps[0]).trial != _NO_TRIAL:
            self._give_up(step.trial)
            self._steps.appendleft(self._cue(step.target))
        self._index = self._done = 0
        self._left = sum(step.ticks for step in self._steps)
        self.demand = Demand(self.protocol.sides[0])
        self.ideal[:] = self.hand[:] = 0

    def go_back(self, tick: int) -> bool:
        trial = self._step.trial if self._steps else _NO_TRIAL
        # Only once, or a poor wireless link would never let the run end.
        if trial == _NO_TRIAL or tick < self._first_tick or trial in self._gone_back:
            return False
        self._gone_back.add(trial)
        return True

    @property
    def elapsed(self) -> float:
        return max(0, self._total - self._left) / TICK_RATE

    def scene(self) -> Scene:
        scene, cues = resting_scene(self.protocol, self.hand), self.protocol.cues
        arm = replace(scene.arms[0], targets=tuple(map(tuple, self._places.tolist())))
        step = self._step if self._steps else _Step("rest", 0)
        if step.kind in ("announce", "rest"):
            caption = cue_text(cues, self._kind if step.kind == "announce" else "rest")
            return replace(scene, arms=(arm,), caption=caption)
        # The mark stays on the target through the block, so that it draws no glances.
        arm = replace(arm, goal=arm.targets[step.target], moving=step.kind == "reach")
        words = cue_text(cues, f"target-{step.target + 1}")
        if step.kind == "block":
            return replace(scene, arms=(arm,), caption=f"{words}. {cue_text(cues, self._kind)}")
        spoken = f"▶ {words}" if step.phase == "out" else "◀ Back home"
        return replace(scene, arms=(arm,), spoken=spoken * arm.moving)

    @property
    def _step(self) -> _Step:
        return self._steps[self._index]

    def _cue(self, target: int) -> _Step:
        return _Step("block", to_ticks(self._settings.cue_seconds), target)

    def _plan(self, cycles: int) -> deque[_Step]:
        settings, steps = self._settings, deque[_Step]()
        lengths = {"reach": settings.move_seconds, "pause": settings.pause_seconds}
        for target in range(len(self._places)):
            cue = self._cue(target)
            before = settings.between_seconds if target else self.protocol.announce_seconds
            if ticks := to_ticks(before) - cue.ticks:
                steps.append(_Step("rest" if target else "announce", ticks))
            steps.append(cue)
            steps += [
                _Step(kind, to_ticks(lengths[kind]), target, target * cycles + cycle, phase)
                for cycle, phase, kind in product(range(cycles), ("out", "back"), lengths)
            ]
        return steps

    def _enter(self, step: _Step, tick: int) -> None:
        if not self._index:
            self._first_tick, self._path = tick, []
        name, number = step.kind, step.target + 1
        if step.kind == "announce":
            self.sounds.append(cue_voice(self.protocol.cues, self._kind))
        elif step.kind == "block":
            name += f"/{number}"
            if self.protocol.cues.style == "voice":
                self.sounds.append(cue_voice(self.protocol.cues, f"target-{number}"))
        elif step.kind == "reach":
            name += f"/{number}/{step.phase}"
        elif step.kind == "rest":
            # `rest` alone would read as the end of the run.
            name = "block-end"
        self.happenings.append(Happening(name))

    def _sound_tone(self, step: _Step) -> None:
        if step.kind == "reach":
            cues = self.protocol.cues
            hz = cues.out_tone_hz if step.phase == "out" else cues.back_tone_hz
            self.sounds.append(Tone(hz, step.ticks / TICK_RATE))

    def _follow(self, step: _Step) -> None:
        share = 0.0
        if step.trial != _NO_TRIAL:
            time = self._done / step.ticks if step.kind == "reach" else 1.0
            # The path of least jerk, which is how people reach.
            share = time**3 * (10 - 15 * time + 6 * time**2)
            share = share if step.phase == "out" else 1 - share
        self.ideal[0] = share * (self._places[step.target] - self.protocol.arms[0].home)
        x, y, z = self.ideal[0].tolist()
        side, executed = self.protocol.sides[0], self._kind == EXECUTED
        self.demand = Demand(side, hand=(x, y, z)) if executed else Demand(side, imagined=(x, y, z))
        tracked = self.sensed.tracked
        if tracked is not None and np.isfinite(tracked).all():
            self._path.append(tracked.copy())
            if executed and self._settings.show_hand:
                self.hand[0] = tracked

    def _leave(self, tick: int) -> None:
        step, self._done = self._step, 0
        if step.trial != _NO_TRIAL and (step.kind, step.phase) != ("pause", "back"):
            self._index += 1
            return
        for _ in range(self._index + 1):
            self._steps.popleft()
        self._index = 0
        if step.trial != _NO_TRIAL:
            moved = bool(self._path) and bool(np.ptp(self._path, axis=0).max() > _MOVED)
            self.right[step.trial] = moved == (self._kind == EXECUTED)
            names, side = self._settings.targets, self.protocol.sides[0]
            trial = Trial(self._first_tick, tick, side, names[step.target], names)
            self._end_trial(step.trial, trial, hand_moved=moved)
