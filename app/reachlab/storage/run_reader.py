"""Reading back what a run's file holds beside the EEG: its events, trials and movement."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from reachlab.arrays import Bools, Floats
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.signals.setup.montage import Montage
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.formats.xdf_index import Stream, read_index
from reachlab.storage.formats.xdf_samples import read_numbers, read_strings
from reachlab.storage.run_writer import (
    DISPLAYED,
    EVENTS,
    POSITION,
    PREDICTED,
    SCORES,
    TARGET,
    TRACKED,
)
from reachlab.tasks.paths import steer
from reachlab.tasks.trial import Trial

Event = dict[str, Any]


@dataclass(frozen=True)
class StoredRun:
    """Each array has one row for each tick, through the rest after the run too."""

    path: Path
    events: tuple[Event, ...]
    """The first is always `run-start`."""
    target: Floats
    """(n_ticks, n_arms, 3): the velocity that was asked for."""
    predicted: Floats
    """(n_ticks, n_arms, 3): the decoder's output; NaN without a decoder."""
    artefact: Bools
    displayed: Floats
    """(n_ticks, n_arms, 3): the hand on the screen, in metres from home."""
    ideal: Floats
    """(n_ticks, n_arms, 3): where the hand should be."""
    scores: Floats | None = None
    """(n_ticks, n_classes) of a classifier, whose labels are `classes`."""
    tracked: Floats | None = None
    """(n_ticks, 3): the real hand in metres from home; NaN where it was lost."""
    position: Floats | None = None
    """(n_ticks, 3): the decoded hand, from a method that gives it."""
    score_labels: tuple[str, ...] = ()
    """Those of `scores`, also where the first decoder came in the rest after the run."""

    @property
    def is_eye_run(self) -> bool:
        return bool(self.events[0].get("kind") == EYES)

    @property
    def is_reach_run(self) -> bool:
        """Whether the decoder's velocity is what steers: cued reaches, or free control."""
        return self.events[0].get("task", "reach") in ("reach", "free") and not self.is_eye_run

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.events[0].get("classes", ()))

    @cached_property
    def trial_events(self) -> tuple[Event, ...]:
        """The `trial-end` of each of `trials`, with whatever else its task noted."""
        return tuple(event for event in self._endings if not event["trial"]["shown"])

    @cached_property
    def _endings(self) -> list[Event]:
        latest = {}
        for event in self.events:
            if event["name"].startswith("trial-end"):
                latest[event["step"]] = event
            elif event["name"] == "trial-interrupted":
                latest.pop(event["step"], None)
        whole = (event for event in latest.values() if event["trial"]["stop"] <= len(self.target))
        return sorted(whole, key=lambda event: event["trial"]["start"])

    def named(self, kind: str) -> list[Event]:
        return [event for event in self.events if event["name"].split("/")[0] == kind]

    @property
    def arms(self) -> tuple[str, ...]:
        return tuple(self.events[0]["arms"])

    @property
    def montage(self) -> Montage:
        return TypeAdapter(Montage).validate_python(self.events[0]["montage"])

    @property
    def has_decoder(self) -> bool:
        return bool(self.events[0]["decoder"])

    @property
    def end_tick(self) -> int:
        ends = self.named("run-end")
        return ends[0]["tick"] if ends else len(self.target)

    @property
    def seconds(self) -> float:
        return self.end_tick / TICK_RATE

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        """The scored trials. Where a block was done again after a pause, the later ones count."""
        return tuple(map(_trial, self.trial_events))

    @property
    def shown_trials(self) -> tuple[Trial, ...]:
        """The movements that the arm demonstrated."""
        return tuple(trial for trial in map(_trial, self._endings) if trial.shown)

    def steering(self, trial: Trial) -> Floats:
        """(n_ticks, 3): the trial's predicted velocity, as it would move the hand."""
        velocity = self.predicted[trial.start : trial.stop, self.arms.index(trial.arm)]
        return steer(velocity, self.events[0]["constant_speed"])


def is_own_run(path: Path) -> bool:
    return path.suffix.lower() == ".xdf" and EVENTS in _streams(path)


def has_tracked_hand(path: Path) -> bool:
    """False too for a file that cannot be read, which whatever opens it will explain."""
    try:
        return is_own_run(path) and TRACKED in _streams(path)
    except InputError:
        return False


def is_eye_run(path: Path) -> bool:
    """False too for a file that cannot be read."""
    try:
        return is_own_run(path) and read_run(path).is_eye_run
    except InputError:
        return False


def read_run(path: Path) -> StoredRun:
    """A file that was cut short gives all that it holds whole."""
    streams = _streams(path)
    try:
        events = tuple(json.loads(text) for _, (text,) in read_strings(path, streams[EVENTS]))
        n_arms = len(events[0]["arms"])
        traces = [_rows(path, streams[name]) for name in (TARGET, PREDICTED, DISPLAYED)]
        n_ticks = min(map(len, traces))
        others = [
            _on_ticks(_rows(path, streams[name]), n_ticks) if name in streams else None
            for name in (SCORES, TRACKED, POSITION)
        ]
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{path.name} holds no run: it ends before one began, is damaged, or was not recorded "
            "by Reachlab. Leave it out."
        ) from error
    target, predicted, displayed = (
        rows[:n_ticks, : 3 * n_arms].reshape(n_ticks, n_arms, 3) for rows in traces
    )
    artefact = traces[1][:n_ticks, -1] > 0
    scores, tracked, position = others
    ideal = traces[0][:n_ticks, 3 * n_arms :].reshape(n_ticks, n_arms, 3)
    described = streams[SCORES].header.iterfind(".//label") if SCORES in streams else ()
    labels = tuple((label.text or "").removeprefix("score_") for label in described)[:-1]
    return StoredRun(
        path,
        events,
        target,
        predicted,
        artefact,
        displayed,
        ideal,
        scores,
        tracked,
        position,
        labels,
    )


def _trial(event: Event) -> Trial:
    return Trial(**{**event["trial"], "choices": tuple(event["trial"]["choices"])})


def _on_ticks(rows: Floats, n_ticks: int) -> Floats:
    """Each row's last value is its tick."""
    rows = rows[(rows[:, -1] >= 0) & (rows[:, -1] < n_ticks)]
    whole = np.full((n_ticks, rows.shape[1] - 1), np.nan)
    whole[rows[:, -1].astype(int)] = rows[:, :-1]
    return whole


def _streams(path: Path) -> dict[str, Stream]:
    try:
        return {stream.name: stream for stream in read_index(path).streams.values()}
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name} is missing or damaged. Restore it from a copy.") from error


def _rows(path: Path, stream: Stream) -> Floats:
    pieces = [chunk.samples for chunk in read_numbers(path, stream, 65536)]
    return np.concatenate([np.empty((0, stream.n_channels)), *pieces])
