"""Circling the arm or resting it, by the colour of a fixation cross (Almeida 2017)."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.parts import Part
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.circles import MOVE, REST
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import Happening
from reachlab.tasks.cues import cue_text
from reachlab.tasks.demand import Demand
from reachlab.tasks.in_turn import TrialsInTurn
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Arrow, Disc, Ink, Line, Shape, Words, fixation_cross
from reachlab.tasks.trial import Trial

_INKS: dict[str, Ink] = {MOVE: "good", REST: "bad"}
# Red and green look alike to one man in twelve, so a word goes with them for a moment.
_WORDS, _WORD_SECONDS = {MOVE: "Circle", REST: "Keep still"}, 1.0
# Of the turns that were asked for. Outside this the analysis would reject most cycles.
_FEWEST_TURNS, _MOST_TURNS = 0.6, 1.8
# Metres: about the width of the trunk, and the least that is no tremor.
_RADIUS, _SMALLEST_RADIUS = 0.15, 0.01
# Nobody keeps time exactly: the pace differs between trials, and wavers within one.
_PACE_SPREAD, _WAVER_TURNS = 0.1, 0.03
_GUIDE_RADIUS = 0.45
# So short that it can be seen without looking away from the cross.
_ARROW_LENGTH, _ARROW_SPEED = 0.22, 0.2


class CirclesTask(TrialsInTurn):
    def __init__(
        self,
        protocol: Protocol,
        conditions: Sequence[str],
        rng: np.random.Generator,
        feedback: bool = False,
        guided: bool = False,
    ) -> None:
        """`feedback` shows the decoded direction. `guided` sets the pace with a dot."""
        self._settings = settings = protocol.circles
        _, longest = settings.measure(protocol, Part(mode="offline"))
        super().__init__(protocol, len(conditions), settings.task_seconds, longest)
        self._conditions, self._rng = conditions, rng
        self._feedback, self._guided = feedback, guided
        self._sense = 1 if settings.direction == "clockwise" else -1
        self._break_ticks = self._prepare_ticks = 0
        self._pace, self._waver = 1.0, 0.0
        self._path: list[Floats] = []
        self._decoded: Floats = np.zeros(2)
        self._advice = ""
        self.facts["repeated"] = 0

    def advance(self, tick: int, steering: Floats) -> None:
        if self._circling and self._done == self._trial_ticks:
            self._advice = self._judge_pace()
            if self._advice and self.facts["repeated"] < self._settings.most_repeats:
                self.facts["repeated"] += 1
                self.interrupt()
        self._decoded += 0.25 * (steering[0, :2] - self._decoded)
        super().advance(tick, steering)

    def scene(self) -> Scene:
        if self._phase == "announce":
            return Scene(caption=cue_text(self.protocol.cues, "run-starting"))
        if self._phase == "pause":
            if self._waiting and self._done > self._break_ticks:
                return Scene(shapes=_cross("accent"))
            return Scene(shapes=(Words((0, 0), self._advice or "Relax, and blink", 0.09, "muted"),))
        ink = _INKS[self._label()]
        shapes = _cross(ink)
        if self._seconds < _WORD_SECONDS:
            shapes += (Words((0, -0.19), _WORDS[self._label()], 0.08, ink),)
        elif self._circling and self._feedback:
            x, y = (_ARROW_LENGTH * np.tanh(self._decoded / _ARROW_SPEED)).tolist()
            shapes += (Arrow((0, 0), (x, y), "plain"),)
        if self._circling and self._guided:
            x, y = (_GUIDE_RADIUS * self._on_circle()).tolist()
            shapes += (Disc((0, 0), _GUIDE_RADIUS, "muted", False), Disc((x, y), 0.04, "target"))
        return Scene(shapes=shapes)

    def _enter(self, phase: str, detail: str = "") -> None:
        settings, draw = self._settings, self._rng.uniform
        if phase == "pause":
            self._break_ticks = to_ticks(draw(*settings.break_seconds)) * (self._phase == "move")
            self._prepare_ticks = to_ticks(draw(*settings.prepare_seconds))
        elif phase == "move":
            self._path, self._advice = [], ""
            if not self._guided:
                self._pace = 1 + draw(-_PACE_SPREAD, _PACE_SPREAD)
                self._waver = draw(-_WAVER_TURNS, _WAVER_TURNS)
        super()._enter(phase, detail)

    def _ready(self) -> bool:
        return self._done >= self._break_ticks + self._prepare_ticks

    def _label(self) -> str:
        return self._conditions[self._waiting[0]]

    def _play(self) -> None:
        x = y = 0.0
        if self._circling:
            x, y = (_RADIUS * min(1.0, self._seconds) * self._on_circle()).tolist()
            if self.sensed.tracked is not None:
                self._path.append(self.sensed.tracked[:2].copy())
        elif self._phase == "pause" and self._waiting and self._done == self._break_ticks:
            self.happenings.append(Happening("prepare"))
        self.demand = Demand(self.protocol.sides[0], hand=(x, y, 0.0))

    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        side, label = self.protocol.sides[0], self._label()
        trial = Trial(self._first_tick, tick, side, label, (MOVE, REST), feedback=self._feedback)
        return trial, not self._advice

    @property
    def _circling(self) -> bool:
        return self._phase == "move" and self._label() == MOVE

    @property
    def _seconds(self) -> float:
        return self._done / TICK_RATE

    def _on_circle(self) -> Floats:
        turns = self._pace * self._seconds / self._settings.cycle_seconds
        angle = 2 * np.pi * (turns + self._waver * np.sin(2.6 * turns))
        return np.array([self._sense * np.sin(angle), np.cos(angle)])

    def _judge_pace(self) -> str:
        """What to tell someone who did not circle as asked. A lost hand is not their fault."""
        path = np.reshape(self._path, (-1, 2))
        path = path[np.isfinite(path).all(axis=1)]
        if len(path) < self._done / 2:
            return ""
        x, y = (path - path.mean(axis=0)).T
        if min(x.std(), y.std()) < _SMALLEST_RADIUS:
            return "Draw circles when the cross is green"
        turns = self._sense * np.diff(np.unwrap(np.arctan2(x, y))).sum() / (2 * np.pi)
        share = turns * self._settings.cycle_seconds / self._seconds
        if share < 0:
            return f"Go round {self._settings.direction}"
        if share < _FEWEST_TURNS:
            return "Circle a little faster"
        return "Circle a little more slowly" * bool(share > _MOST_TURNS)


def _cross(ink: Ink) -> tuple[Shape, ...]:
    return tuple(Line(line.points, 0.025, ink) for line in fixation_cross(reach=0.09))
