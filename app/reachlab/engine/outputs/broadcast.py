"""Passing what a session does on to the window, the stage, other programs and the simulator."""

from collections.abc import Callable, Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import (
    Mark,
    Notice,
    Play,
    Scores,
    Silence,
    Trajectories,
    Trigger,
)
from reachlab.engine.clock import SampleClock
from reachlab.engine.electrodes.connection import Connection
from reachlab.engine.outputs.outlets import Outlets
from reachlab.engine.outputs.trigger_codes import trigger_code
from reachlab.engine.session.observer import Observer
from reachlab.tasks.demand import Demand
from reachlab.tasks.scene import Sound


class Broadcast(Observer):
    def __init__(
        self, hub: Hub, link: Connection, clock: SampleClock, tell: Callable[[Notice], None]
    ) -> None:
        self._hub, self._source, self._link = hub, link.source, link
        self._clock, self._tell = clock, tell
        self.outlets: Outlets | None = None
        self._paths: list[tuple[Floats, ...]] = []

    def decoded(self, columns: Sequence[str], rows: Floats, stamps: Floats) -> None:
        if self.outlets is not None and not self._source.fast:
            self.outlets.control(columns, rows, stamps)

    def scored(self, labels: Sequence[str], scores: Floats, stamps: Floats) -> None:
        if len(stamps) and self._hub.has("window"):
            update = Scores(self._link.monitor.seconds(stamps), tuple(labels), scores)
            self._hub.send(update, "window", droppable=True)

    def cued(self, velocity: Floats, feedback: bool) -> None:
        self._source.observe(velocity, feedback)
        if self.outlets is not None and not self._source.fast:
            self.outlets.cue(velocity, feedback)

    def asked(self, demand: Demand) -> None:
        self._source.attend(demand)
        if self.outlets is not None and not self._source.fast:
            self.outlets.demand(demand)

    def marked(self, name: str, stamp: float) -> None:
        if self.outlets is not None and not self._source.fast:
            # Whoever records our outlet takes its stamps to be on this computer's clock.
            self.outlets.marker(name, stamp + self._source.clock_offset())
            if code := trigger_code(name):
                self._hub.send(Trigger(code), "stage")
        seconds = float(self._link.monitor.seconds(np.array(stamp)))
        self._hub.send(Mark(seconds, name), "window", droppable=True)

    def moved(self, stamps: Floats, *paths: Floats) -> None:
        if self._hub.has("window"):
            self._paths.append((self._link.monitor.seconds(stamps), *paths))

    def send_paths(self) -> None:
        if self._paths:
            joined = (np.concatenate(part) for part in zip(*self._paths, strict=True))
            self._hub.send(Trajectories(*joined), "window", droppable=True)
            self._paths.clear()

    def play(self, sound: Sound, sample: float, volume: float) -> None:
        if not self._source.fast:
            onset = self._clock.time_of(sample) - self._link.montage.delay_ms / 1000
            self._hub.send(Play(sound, onset, volume), "stage")

    def silence(self, tones_only: bool) -> None:
        if not self._source.fast:
            self._hub.send(Silence(tones_only), "stage")

    def warn(self, text: str) -> None:
        self._tell(Notice("warning", text))
