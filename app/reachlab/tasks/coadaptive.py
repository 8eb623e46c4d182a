"""Co-adaptive imagery: the right hand raises the arm, and the left lowers it."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from reachlab.arrays import Vector
from reachlab.protocols.directions import SIDES
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.coadaptive import CONTROL, TRAINING, UPDATING
from reachlab.signals.ticks import to_ticks
from reachlab.tasks.base import Happening
from reachlab.tasks.coadaptive_windows import Tally, window_ends
from reachlab.tasks.cues import cue_text
from reachlab.tasks.demand import Demand
from reachlab.tasks.in_turn import TrialsInTurn
from reachlab.tasks.scene import ArmView, Scene
from reachlab.tasks.shapes import Arrow, Face, Shape
from reachlab.tasks.trial import Trial

_UP = {"left": -1, "right": 1}
_TARGET_RADIUS = 0.05
# Both arrows fill the same place, so that neither draws the eyes its own way.
_SIGN_X, _SIGN_Y, _SIGN_SIZE = 0.62, 0.1, 0.24


class CoadaptiveTask(TrialsInTurn):
    def __init__(
        self,
        protocol: Protocol,
        kind: str,
        cues: Sequence[str],
        earlier: Tally | None = None,
        classes: Sequence[str] = SIDES,
    ) -> None:
        """`earlier` holds the updating runs since training, and `classes` orders the scores."""
        _, seconds, pause = protocol.coadaptive.timing(kind)
        longest = protocol.announce_seconds + len(cues) * (seconds + pause)
        super().__init__(protocol, len(cues), seconds, longest)
        self._settings, self._kind, self._cues = protocol.coadaptive, kind, cues
        self._earlier, self._own = earlier or Tally(), Tally()
        self._towards_right = np.array([_UP[name] / 2 for name in classes])
        self._pause_ticks, self._limit = to_ticks(pause), self._settings.steps_to_target
        self._steps = 0
        """How far the arm is above home."""
        self._distances: list[float | None] = []
        self._fed_back: list[bool] = []
        self._noted: dict[str, Any] = {}
        self._reached: bool | None = None
        """Whether the last target was, for as long as its face is shown."""

    def interrupt(self) -> None:
        super().interrupt()
        self._steps, self._reached, self.demand = 0, None, Demand()

    def scene(self) -> Scene:
        arm, under_way = self.protocol.arms[0], self._phase == "move"
        x, goal = _SIGN_X if arm.side == "left" else -_SIGN_X, None
        shapes: list[Shape] = []
        if under_way and self._kind == CONTROL:
            goal = self._place(self._limit * _UP[self._label()])
        elif under_way:
            reach = _UP[self._label()] * _SIGN_SIZE
            shapes.append(Arrow((x, _SIGN_Y - reach), (x, _SIGN_Y + reach)))
        elif self._reached is not None:
            goal = self._place(self._steps) if self._reached else None
            shapes.append(Face((x, _SIGN_Y), _SIGN_SIZE, self._reached))
        ends, hand = (self._place(-self._limit), self._place(self._limit)), self._place(self._steps)
        view = ArmView(arm.side, hand, arm.home, ends, goal, under_way, bool(self._reached))
        caption = cue_text(self.protocol.cues, "run-starting") * (self._phase == "announce")
        return Scene((view,), _TARGET_RADIUS, caption, shapes=tuple(shapes))

    def _ready(self) -> bool:
        return self._done >= self._pause_ticks or not self._first_tick

    def _label(self) -> str:
        return self._cues[self._waiting[0]]

    def _over(self) -> bool:
        return super()._over() or self._at_target

    @property
    def _at_target(self) -> bool:
        return self._kind == CONTROL and self._steps == _UP[self._label()] * self._limit

    def _play(self) -> None:
        under_way = self._phase == "move"
        self.demand = Demand(imagery=self._label() if under_way else "")
        # The last target has its face too.
        self.finished = not self._waiting and self._done >= self._pause_ticks
        if under_way and not self._done:
            self._distances, self._fed_back, self._steps, self._reached = [], [], 0, None
        if not under_way and self._reached is None:
            self._steps = 0
        if under_way and self._kind != TRAINING and self._done in window_ends(0, self._trial_ticks):
            self._decide()
        self.hand[0] = np.subtract(self._place(self._steps), self.protocol.arms[0].home)

    def _thresholds(self, under_way: Sequence[float | None] = ()) -> list[float]:
        tally = self._earlier
        if self._kind == UPDATING:
            tally = Tally.of([vars(tally), vars(self._own)])
            tally.count(self._label(), under_way)
        return tally.thresholds(self._settings.threshold)

    def _decide(self) -> None:
        scores, distance = self.sensed.scores, 0.0
        if scores is not None and not self.sensed.artefact:
            distance = float(scores @ self._towards_right)
        sure = abs(distance) > self._thresholds(self._distances)[distance > 0]
        self._distances.append(distance or None)
        self._fed_back.append(sure)
        if sure:
            hand = SIDES[distance > 0]
            self._steps = min(max(self._steps + _UP[hand], -self._limit), self._limit)
            self.happenings.append(Happening(f"feedback/{hand}"))

    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        cued, reached, deciding = self._label(), self._at_target, self._distances
        if self._kind == CONTROL:
            # Every trial has these windows. Later ones exist only because earlier ones failed.
            deciding, self._reached = deciding[: self._limit], reached
            if not reached:
                counted = len(window_ends(0, to_ticks(self._settings.counted_seconds)))
                del self._distances[counted:], self._fed_back[counted:]
        evidence = sum(filter(None, deciding))
        decided = SIDES[evidence > 0] if evidence else ""
        feedback = self._kind != TRAINING
        if feedback:
            self._own.count(cued, self._distances)
            self.facts = asdict(self._own) | {"thresholds": self._thresholds()}
            windows = {"distances": self._distances, "fed_back": self._fed_back}
            self._noted = {"decided": decided, "right": decided == cued, **windows}
        trial = Trial(self._first_tick, tick, "", cued, SIDES, feedback=feedback, reached=reached)
        return trial, decided == cued

    def _details(self) -> dict[str, Any]:
        return self._noted

    def _place(self, steps: int) -> Vector:
        """The hand, with the whole arm turned this far upward about the line of the shoulders."""
        x, y, z = self.protocol.arms[0].home
        angle = math.radians(steps * self._settings.step_degrees)
        cos, sin = math.cos(angle), math.sin(angle)
        return x, y * cos + z * sin, z * cos - y * sin
