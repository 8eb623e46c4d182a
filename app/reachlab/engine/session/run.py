"""One run and the rest after it: samples go to the file, then the decoder, then the task."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Output
from reachlab.engine.session.control import Control
from reachlab.engine.session.observer import Observer
from reachlab.protocols.directions import SIDES
from reachlab.signals.stream import Chunk
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.sources.tracking.base import Tracker
from reachlab.storage.run_writer import POSITION, SCORES, TRACKED, RunWriter
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import LEAD_TICKS, Sensed, Task
from reachlab.tasks.demand import Demand
from reachlab.tasks.paths import steer
from reachlab.tasks.scene import Sound, Tone


class Run:
    def __init__(
        self,
        record: RunRecord,
        task: Task,
        writer: RunWriter,
        sfreq: float,
        observer: Observer,
        first_sample: int,
    ) -> None:
        self._first_sample = first_sample
        self.record, self.task, self.writer = record, task, writer
        self.sfreq, self.observer = sfreq, observer
        self.paused = False
        self.samples = self.ticks = 0
        self.ended_at: int | None = None
        """The sample at which the run ended and its rest began."""
        self._stamp = 0.0
        self._early: list[tuple[str, dict[str, Any]]] = []
        self._scheduled: list[tuple[int, str]] = []
        self._still: list[Floats] = []
        self._artefact = False
        self._sides = [SIDES.index(side) for side in task.protocol.sides]

    @property
    def active(self) -> bool:
        return self.ended_at is None

    def feed(self, chunk: Chunk, control: Control | None, tracker: Tracker | None = None) -> None:
        self.writer.add_eeg(chunk)
        if not self.samples:
            for name, details in self._early:
                self._write(name, 0, chunk.stamps[0], details)
        first = self.samples
        ticks = tick_samples(first, first + len(chunk), self.sfreq) - first
        stamps = chunk.stamps[ticks]
        output = None if control is None else control.process(chunk.samples, ticks)
        if control is not None and output is not None and len(ticks):
            self._give_out(control, output, stamps)
        tracked = None if tracker is None else tracker.at(chunk, ticks)
        if tracked is not None and len(ticks):
            self.writer.add_trace(TRACKED, "xyz", self.ticks, stamps, tracked)
        rows = np.full((5, len(ticks), len(self._sides), 3), np.nan)
        for row, sample in enumerate(ticks):
            self.samples, self._stamp = first + int(sample) + 1, float(stamps[row])
            self.task.sensed = _sensed(output, tracked, row)
            self._tick(control, output, row, rows[:, row])
        self.samples, self._stamp = first + len(chunk), float(chunk.stamps[-1])
        if len(ticks):
            self._report(stamps, rows, output, tracked)

    def mark(self, name: str, **details: Any) -> None:
        """Record an event at the newest sample."""
        if self.samples:
            self._write(name, self.samples - 1, self._stamp, details)
        else:
            self._early.append((name, details))

    def play(self, sound: Sound) -> None:
        """Schedule a sound ahead. It is marked at the sample with which it begins."""
        onset = self._first_sample + (self.ticks + LEAD_TICKS) * self.sfreq / TICK_RATE
        what = f"tone-{sound.hz:g}" if isinstance(sound, Tone) else Path(sound.prompt).stem
        self._scheduled.append((self.ticks + LEAD_TICKS, f"sound/{what}"))
        self.observer.play(sound, onset, self.task.protocol.cues.volume)

    def interrupt(self) -> None:
        self.task.interrupt()
        self._still.clear()
        self._scheduled.clear()
        self.observer.silence(tones_only=False)
        self._pass_on()

    def note_gap(self, seconds: float, stalled: bool, samples_ago: int) -> None:
        """A stall has paused the run. After a mere loss, the movement that it hit is done again."""
        after = self.samples - 1 - samples_ago
        self.mark("gap", seconds=round(seconds, 3), stalled=stalled, after_sample=after)
        if (
            self.active
            and not self.paused
            and self.task.go_back(int(after / self.sfreq * TICK_RATE))
        ):
            self.interrupt()

    def end(self, completed: bool) -> None:
        if not completed:
            self.interrupt()
        self.mark("run-end", tick=self.ticks, completed=completed)
        self.ended_at, self.paused = self.samples, False
        record, right = self.record, list(self.task.right.values())
        record.state = "done" if completed else "stopped"
        record.seconds, record.trials = self.ticks / TICK_RATE, len(right)
        record.accuracy = float(np.mean(right)) if right and record.decoder else None
        record.facts = dict(self.task.facts)

    def close(self) -> None:
        for name, details in self._early if not self.samples else ():
            self._write(name, 0, 0.0, details)
        self.writer.closed = True

    def _give_out(self, control: Control, output: Output, stamps: Floats) -> None:
        columns = control.decoder.columns
        table = replace(output, velocity=output.velocity - control.baseline).table
        self.observer.decoded(columns, table[output.rows], stamps[output.rows])
        if output.scores is not None:
            self.writer.add_trace(SCORES, columns, self.ticks, stamps, output.scores)
            self.observer.scored(control.decoder.classes, table[output.rows], stamps[output.rows])
        if output.position is not None:
            self.writer.add_trace(POSITION, "xyz", self.ticks, stamps, output.position)

    def _tick(self, control: Control | None, output: Output | None, row: int, into: Floats) -> None:
        while self._scheduled and self._scheduled[0][0] <= self.ticks:
            self.mark(self._scheduled.pop(0)[1])
        steering = np.zeros_like(self.task.hand)
        if control is not None and output is not None:
            into[2] = control.to_arms(output.velocity[row])
            steering = steer(into[2], control.decoder.constant_speed)
            if output.artefact[row] != self._artefact:
                self._artefact = not self._artefact
                self.mark("artefact" if self._artefact else "artefact-over")
        if self.active and not self.paused:
            self.task.advance(self.ticks, steering)
            self._pass_on()
            if control is not None and output is not None:
                self._zero_baseline(control, output, row)
            if self.task.finished:
                self.end(completed=True)
        into[0], into[1], into[4] = self.task.cued, self.task.ideal, self.task.hand
        if control is not None:
            into[3] = self.task.predicted
        self.ticks += 1

    def _zero_baseline(self, control: Control, output: Output, row: int) -> None:
        if not self.task.protocol.decoder.zero_baseline or self.record.mode == "offline":
            return
        if self.task.keeping_still and not output.artefact[row]:
            self._still.append(output.velocity[row])
        elif self._still and not self.task.keeping_still:
            control.baseline = np.mean(self._still, axis=0)
            self._still.clear()
            self.mark("baseline", from_tick=self.ticks + 1, velocity=control.baseline.tolist())

    def _pass_on(self) -> None:
        for happening in self.task.happenings:
            self.mark(happening.name, **happening.details)
        for sound in self.task.sounds:
            if sound is None:
                self.observer.silence(tones_only=True)
            else:
                self.play(sound)
        self.task.happenings.clear()
        self.task.sounds.clear()

    def _report(
        self, stamps: Floats, rows: Floats, output: Output | None, tracked: Floats | None
    ) -> None:
        cued, ideal, velocity, _, hand = rows.reshape(5, len(stamps), -1)
        artefact = np.zeros(len(stamps)) if output is None else output.artefact
        self.writer.add_ticks(
            stamps, np.hstack([cued, ideal]), np.column_stack([velocity, artefact]), hand
        )
        both = np.zeros((2, 3))
        both[self._sides] = self.task.cued
        self.observer.cued(both, self.active and self.record.mode != "offline")
        self.observer.asked(self.task.demand if self.active and not self.paused else Demand())
        real = np.full_like(rows[4], np.nan) if tracked is None else tracked[:, None]
        self.observer.moved(stamps, rows[1], rows[3], rows[4], real)

    def _write(self, name: str, sample: int, stamp: float, details: dict[str, Any]) -> None:
        self.writer.add_event(name, sample, float(stamp), details)
        self.observer.marked(name, float(stamp))


def _sensed(output: Output | None, tracked: Floats | None, row: int) -> Sensed:
    traces = (output.scores, output.position, tracked) if output else (None, None, tracked)
    scores, position, hand = (None if trace is None else trace[row] for trace in traces)
    return Sensed(scores, position, hand, output is not None and bool(output.artefact[row]))
