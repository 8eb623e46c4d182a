"""Looking at one of several flickering targets (Mondini 2019, chapter 5)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from reachlab.protocols.directions import flicker_hz
from reachlab.protocols.recognition import flicker_label
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.ssvep import WARNING_SECONDS
from reachlab.signals.ticks import to_ticks
from reachlab.tasks.cues import cue_text
from reachlab.tasks.demand import Demand
from reachlab.tasks.flicker import Flicker
from reachlab.tasks.in_turn import TrialsInTurn
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Box, Disc, Point, Shape
from reachlab.tasks.trial import Trial

_CIRCLE, _SIDE, _FRAME, _DOT = 0.62, 0.34, 0.44, 0.03


def decision_ticks(start: int, stop: int, seconds: float) -> range:
    """The last ticks of as many windows as fit side by side, the last of them ending the trial."""
    width = to_ticks(seconds)
    return range(start + (stop - start) % width + width - 1, stop, width)


class SsvepTask(TrialsInTurn):
    """The warning comes first, and again after every interruption. Between two stretches of
    flicker lie the one's break and the other's cue."""

    def __init__(
        self,
        protocol: Protocol,
        repeats: int,
        rng: np.random.Generator,
        classes: Sequence[str] = (),
        feedback: bool = False,
    ) -> None:
        """`classes` are the decoder's, if its decisions are to be noted."""
        self._settings = settings = protocol.ssvep
        self._labels = settings.labels
        self._order = rng.permutation(np.repeat(np.arange(len(self._labels)), repeats)).tolist()
        longest = protocol.announce_seconds + len(self._order) * settings.trial_seconds
        super().__init__(protocol, len(self._order), settings.flicker_seconds, longest)
        self._lead_in = to_ticks(max(protocol.announce_seconds, WARNING_SECONDS))
        self._classes = [flicker_label(hz) if (hz := flicker_hz(n)) else n for n in classes]
        self._feedback = feedback
        self._places = _places(len(self._labels))
        self._decides_at = decision_ticks(0, self._trial_ticks, settings.window_seconds)
        self._decisions: list[str] = []
        self._noted: dict[str, Any] = {}
        self._break = 0
        self._verdict: tuple[Disc, ...] = ()

    def interrupt(self) -> None:
        super().interrupt()
        if self._waiting:
            self._phase, self._break = "announce", 0
        self.demand, self._verdict, self._decisions = Demand(), (), []

    def scene(self) -> Scene:
        frequencies = self._settings.frequencies
        if self._phase == "announce":
            caption = cue_text(self.protocol.cues, "run-starting")
            return Scene(caption=caption, flicker_ahead=frequencies)
        shapes: list[Shape] = [Box(at, (_SIDE, _SIDE), "muted", False) for at in self._places]
        flickering = self._phase == "move"
        if flickering or (self._waiting and self._done > self._break):
            shapes.append(Box(self._places[self._target], (_FRAME, _FRAME), "target", False))
        flickers = (
            Flicker(hz, Box(at, (_SIDE, _SIDE)))
            for hz, at in zip(frequencies, self._places, strict=True)
            if flickering
        )
        return Scene(shapes=(*shapes, *self._verdict), flickers=tuple(flickers))

    @property
    def _target(self) -> int:
        return int(self._order[self._waiting[0]])

    def _ready(self) -> bool:
        return self._done >= self._break + to_ticks(self._settings.cue_seconds)

    def _label(self) -> str:
        return self._labels[self._target]

    def _play(self) -> None:
        flickering = self._phase == "move"
        self.demand = Demand(
            flicker_hz=self._settings.frequencies[self._target] if flickering else 0
        )
        if flickering and self._classes and self._done in self._decides_at:
            self._decide()
        elif self._phase == "pause" and self._done == self._break:
            self._verdict, self._decisions = (), []
        # The last trial has its break too, in which the stage reports its frames.
        self.finished = not self._waiting and self._done >= self._break

    def _decide(self) -> None:
        scores = None if self.sensed.artefact else self.sensed.scores
        decided = "" if scores is None else self._classes[int(np.argmax(scores))]
        self._decisions.append(decided)
        self._verdict = ()
        if self._feedback and decided in self._labels:
            # In the target's middle, so that the eyes need not leave it to see that it is right.
            place = self._places[self._labels.index(decided)]
            self._verdict = (Disc(place, _DOT, "good" if decided == self._label() else "bad"),)

    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        self._break, label = to_ticks(self._settings.break_seconds), self._label()
        trial = Trial(self._first_tick, tick, "", label, self._labels, feedback=self._feedback)
        decided = self._decisions[-1] if self._decisions else ""
        self._noted = {"decided": decided, "right": decided == label, "windows": self._decisions}
        return trial, decided == label

    def _details(self) -> dict[str, Any]:
        return self._noted


def _places(count: int) -> list[Point]:
    angles = (2 * math.pi * index / count for index in range(count))
    return [(_CIRCLE * math.sin(angle), _CIRCLE * math.cos(angle)) for angle in angles]
