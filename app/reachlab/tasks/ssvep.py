"""Looking at one of several flickering targets (Mondini 2019, chapter 5)."""

import math
from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import flicker_hz
from reachlab.protocols.recognition import flicker_label
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.ssvep import WARNING_SECONDS
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import Happening, Task
from reachlab.tasks.cues import cue_text, cue_voice
from reachlab.tasks.demand import Demand
from reachlab.tasks.flicker import Flicker
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Box, Disc, Point, Shape
from reachlab.tasks.trial import Trial

_CIRCLE, _SIDE, _FRAME, _DOT = 0.62, 0.34, 0.44, 0.03


def window_ends(start: int, stop: int, seconds: float) -> range:
    """The last ticks of as many windows as fit side by side, the last of them ending the trial."""
    width = to_ticks(seconds)
    return range(start + (stop - start) % width + width - 1, stop, width)


class SsvepTask(Task):
    """Each trial is a cue, the flicker and a break. The warning comes first, and again after
    every interruption."""

    def __init__(
        self,
        protocol: Protocol,
        repeats: int,
        rng: np.random.Generator,
        classes: Sequence[str] = (),
        feedback: bool = False,
    ) -> None:
        """`classes` are the decoder's, if its decisions are to be noted."""
        super().__init__(protocol)
        self._settings = settings = protocol.ssvep
        self._labels = tuple(flicker_label(hz) for hz in settings.frequencies)
        self._classes = [flicker_label(hz) if (hz := flicker_hz(n)) else n for n in classes]
        self._feedback = feedback
        self._order = rng.permutation(np.repeat(np.arange(len(self._labels)), repeats)).tolist()
        self._places = _places(len(self._labels))
        self._lead_in = to_ticks(max(protocol.announce_seconds, WARNING_SECONDS))
        self._on = to_ticks(settings.cue_seconds)
        self._off = self._on + to_ticks(settings.flicker_seconds)
        self._length = self._off + to_ticks(settings.break_seconds)
        self._decides_at = window_ends(self._on, self._off, settings.window_seconds)
        self._step, self._start = 0, 0
        self._at = -self._lead_in - 1
        """Ticks since the trial's cue; negative during the warning."""
        self._decisions: list[str] = []

    def advance(self, tick: int, steering: Floats) -> None:
        self._at += 1
        if self._at == self._length:
            self._step, self._at = self._step + 1, 0
        if self._step == len(self._order):
            self.finished = True
            return
        target = self._order[self._step]
        if self._at == -self._lead_in:
            self.happenings.append(Happening("flicker-warning"))
            self.sounds.append(cue_voice(self.protocol.cues, "run-starting"))
        elif self._at == 0:
            self._decisions = []
            self.happenings.append(Happening(f"cue/{self._labels[target]}"))
        elif self._at == self._on:
            self._start = tick
            self.happenings.append(Happening(f"flicker/{self._labels[target]}"))
        elif self._at == self._off:
            self._conclude(tick, self._labels[target])
        if self._at in self._decides_at and self._classes:
            self._decisions.append(self._decide())
        self.demand = Demand(flicker_hz=self._settings.frequencies[target] * self._flickering)

    def interrupt(self) -> None:
        if self._flickering:
            self._give_up(self._step)
        self._step += self._at >= self._off
        self._at = -1 if self._step == len(self._order) else -self._lead_in - 1
        self.demand = Demand()

    def go_back(self, tick: int) -> bool:
        return self._flickering and tick >= self._start

    @property
    def elapsed(self) -> float:
        done = self._step * self._length + (max(self._at, 0) if self._step else self._at)
        return max(0, self._lead_in + done) / TICK_RATE

    def scene(self) -> Scene:
        frequencies = self._settings.frequencies
        if self._step == len(self._order):
            return Scene()
        if self._at < 0:
            caption = cue_text(self.protocol.cues, "run-starting")
            return Scene(caption=caption, flicker_ahead=frequencies)
        shapes: list[Shape] = [Box(at, (_SIDE, _SIDE), "muted", False) for at in self._places]
        if self._at < self._off:
            shapes.append(
                Box(self._places[self._order[self._step]], (_FRAME,) * 2, "target", False)
            )
        if self._feedback and self._decisions and self._decisions[-1] in self._labels:
            shapes.append(self._verdict(self._labels.index(self._decisions[-1])))
        flickers = tuple(
            Flicker(hz, Box(at, (_SIDE, _SIDE)))
            for hz, at in zip(frequencies, self._places, strict=True)
            if self._flickering
        )
        return Scene(shapes=tuple(shapes), flickers=flickers)

    @property
    def _flickering(self) -> bool:
        return self._on <= self._at < self._off

    def _decide(self) -> str:
        scores = self.sensed.scores
        if scores is None or self.sensed.artefact:
            return ""
        return self._classes[int(np.argmax(scores))]

    def _conclude(self, tick: int, label: str) -> None:
        decided = self._decisions[-1] if self._decisions else ""
        self.right[self._step] = right = decided == label
        trial = Trial(self._start, tick, "", label, self._labels, feedback=self._feedback)
        self._end_trial(self._step, trial, decided=decided, right=right, windows=self._decisions)

    def _verdict(self, decided: int) -> Disc:
        """In the middle of the target, so that the eyes need not leave it to see that it is right."""
        right = decided == self._order[self._step]
        return Disc(self._places[decided], _DOT, "good" if right else "bad")


def _places(count: int) -> list[Point]:
    angles = (2 * math.pi * index / count for index in range(count))
    return [(_CIRCLE * math.sin(angle), _CIRCLE * math.cos(angle)) for angle in angles]
