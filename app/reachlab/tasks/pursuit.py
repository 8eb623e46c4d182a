"""Pursuit: the virtual arm follows a snake, moved by the real hand, by the EEG, or by both."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.protocols.parts import Part
from reachlab.protocols.schema import Protocol
from reachlab.signals.filters import Cascade, HoldMissing, low_pass
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import Happening, resting_scene
from reachlab.tasks.cues import cue_text
from reachlab.tasks.demand import Demand
from reachlab.tasks.in_turn import TrialsInTurn
from reachlab.tasks.scene import Scene
from reachlab.tasks.snakes import snake_path
from reachlab.tasks.trial import Trial

LABEL = "snake"

_PLANE = np.array([1.0, 1.0, 0.0])
_TRACKER_HZ = 4.0
_HOME_RADIUS, _HEAD_RADIUS = 0.025, 0.018
_HOME_TICKS, _HANDOVER_TICKS = to_ticks(0.5), to_ticks(1)
_TAIL_TICKS = to_ticks(1.2)
# The decoded hand may stray this many times as far as the snake.
_ROOM = 1.5
# What the distance from the picture's centre to its top shows, in metres.
_HALF_VIEW = 0.3


class PursuitTask(TrialsInTurn):
    def __init__(self, protocol: Protocol, snakes: Sequence[int], eeg_share: float) -> None:
        self._settings = settings = protocol.pursuit
        longest = settings.measure(protocol, Part(mode="offline"))[1]
        super().__init__(protocol, len(snakes), settings.trial_seconds, longest)
        self._paths = [snake_path(settings, number) for number in snakes]
        self._eeg_share = eeg_share
        self._hold, self._smooth = HoldMissing(3), Cascade(low_pass(_TRACKER_HZ, TICK_RATE, 3), 3)
        self._at_home = self._lost = 0
        """For how many ticks the real hand has been so."""
        self._hands: list[tuple[Floats, Floats]] = []
        """The decoded and the real one, at each tick of this snake."""
        self._news = ""
        self.facts = {"snakes": list(snakes), "aborted": 0}

    def scene(self) -> Scene:
        scene = replace(resting_scene(self.protocol, self.hand), target_radius=_HEAD_RADIUS)
        arm = replace(scene.arms[0], goal=scene.arms[0].home, trace=())
        if self._phase == "move":
            behind = self._paths[self._waiting[0]][max(0, self._done - _TAIL_TICKS) : self._done]
            trace = tuple(map(_vector, behind + arm.home))
            return replace(scene, arms=(replace(arm, goal=trace[-1], trace=trace, moving=True),))
        if self._phase == "announce":
            caption = cue_text(self.protocol.cues, "run-starting")
        elif self._lost >= _HOME_TICKS:
            caption = "The tracker cannot see your hand"
        else:
            caption = self._news or ("" if self._at_home else "Bring your hand home")
        return replace(scene, arms=(replace(arm, reached=self._at_home > 0),), caption=caption)

    def _ready(self) -> bool:
        waited = self._done - to_ticks(self._settings.break_seconds)
        patience = 0 if self._at_home >= _HOME_TICKS else to_ticks(self._settings.wait_seconds)
        # A snake that began during an artefact would be aborted at once.
        settled = not self.sensed.artefact or waited >= to_ticks(self._settings.wait_seconds)
        return waited >= patience and settled

    def _label(self) -> str:
        return LABEL

    def _play(self) -> None:
        real = self._real_hand()
        if self._phase == "move" and self._spoiled():
            self.facts["aborted"] += 1
            self.happenings.append(Happening("trial-aborted"))
            self.interrupt()
            self._news = "The signal was disturbed. That snake will come again."
        share, decoded = 0.0, np.zeros(3)
        self.ideal[0] = 0
        if self._phase == "move":
            if not self._done:
                self._hands, self._news = [], ""
            self.ideal[0] = self._paths[self._waiting[0]][self._done]
            if self.sensed.position is not None:
                decoded = self.sensed.position * _PLANE
            # The decoder never stops, so its share is eased in for the arm to start from home.
            share = self._eeg_share * min(self._done / _HANDOVER_TICKS, 1)
            self._hands.append((decoded, real))
        room = _ROOM * self._settings.reach
        self.predicted[0] = decoded
        self.hand[0] = np.clip((1 - share) * real + share * decoded, -room, room)
        x, y, _ = goal = _vector(self.ideal[0])
        self.demand = Demand(self.protocol.sides[0], goal, gaze=(x / _HALF_VIEW, y / _HALF_VIEW))

    def _real_hand(self) -> Floats:
        tracked = np.zeros(3) if self.sensed.tracked is None else self.sensed.tracked
        real = self._smooth(self._hold(tracked[None]))[0] * _PLANE
        self._lost = 0 if np.isfinite(tracked).all() else self._lost + 1
        home = not self._lost and real @ real < _HOME_RADIUS**2
        self._at_home = self._at_home + 1 if home else 0
        return real

    def _spoiled(self) -> bool:
        may_abort = self._eeg_share > 0 and self.facts["aborted"] < self._settings.most_aborts
        return bool(may_abort and self.sensed.artefact)

    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        side, feedback = self.protocol.sides[0], self._eeg_share > 0
        trial = Trial(self._first_tick, tick, side, LABEL, (LABEL,), feedback=feedback)
        return trial, goes_with(*np.reshape(self._hands, (-1, 2, 3)).swapaxes(0, 1))


def goes_with(decoded: Floats, real: Floats) -> bool:
    """More than against it. Both are (n, n_axes), and an offset that they share does not count."""
    known = np.isfinite(decoded + real).all(axis=1)
    decoded, real = decoded[known], real[known]
    return bool(known.any() and np.sum(decoded * (real - real.mean(axis=0))) > 0)


def _vector(point: Floats) -> Vector:
    x, y, z = point.tolist()
    return x, y, z
