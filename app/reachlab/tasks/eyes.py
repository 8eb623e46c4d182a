"""An eye run: a ball guides rest, sideways and upward glances, and blinks."""

import math

import numpy as np

from reachlab.protocols.parts import Part
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.eyes import MOVING, RESTING
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.cues import cue_text
from reachlab.tasks.demand import Demand
from reachlab.tasks.in_turn import TrialsInTurn
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Disc
from reachlab.tasks.trial import Trial

_WORDS = {
    "rest": "Look at the ball, and try not to blink",
    "horizontal": "Follow the ball sideways, with your eyes only",
    "vertical": "Follow the ball up and down, with your eyes only",
    "blink": "Blink each time the ball shrinks",
}
_SWING_HZ, _ACROSS, _UPWARDS = 0.5, 0.92, 0.72
# The ball lingers at each end, since the farther the eyes turn, the surer their pattern is.
_LINGERING = 2.0
_BLINK_TICKS, _SHUT_TICKS = to_ticks(1.25), to_ticks(0.25)
_RADIUS = 0.05


class EyeTask(TrialsInTurn):
    def __init__(self, protocol: Protocol, rng: np.random.Generator) -> None:
        settings = protocol.eyes
        trials, longest = settings.measure(protocol, Part(mode="offline"))
        super().__init__(protocol, trials, settings.trial_seconds, longest)
        self._conditions: list[str] = rng.permutation(settings.conditions).tolist()
        self._breaks = to_ticks(settings.break_seconds) + rng.integers(TICK_RATE, size=trials)

    def scene(self) -> Scene:
        if self._phase == "announce":
            caption = cue_text(self.protocol.cues, "run-starting")
        else:
            caption = _WORDS[self._label()] if self._waiting else ""
        radius = _RADIUS * (0.3 if self.demand.blink else 1)
        ball = Disc(self.demand.gaze, radius, "target" if self._phase == "move" else "muted")
        return Scene(caption=caption, shapes=(ball,))

    def _ready(self) -> bool:
        return bool(self._done >= self._breaks[self._waiting[0]])

    def _label(self) -> str:
        return self._conditions[self._waiting[0]]

    def _play(self) -> None:
        condition = self._label() if self._phase == "move" else RESTING
        turn = math.sin(2 * math.pi * _SWING_HZ * self._done / TICK_RATE)
        swing = math.tanh(_LINGERING * turn) / math.tanh(_LINGERING)
        gazes = {"horizontal": (_ACROSS * swing, 0.0), "vertical": (0.0, _UPWARDS * swing)}
        shut = (self._done + _BLINK_TICKS // 2) % _BLINK_TICKS < _SHUT_TICKS
        self.demand = Demand(
            gaze=gazes.get(condition, (0.0, 0.0)), blink=shut and condition == "blink"
        )

    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        return Trial(self._first_tick, tick, "", self._label(), (RESTING, *MOVING)), True
