"""Finding a recording's trials: ours say what they are, and other people's have events."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.steering import reach_class
from reachlab.errors import InputError, name_some
from reachlab.protocols.directions import DIRECTIONS, flicker_hz, parse_label
from reachlab.signals.setup.montage import Montage
from reachlab.signals.ticks import TICK_RATE, tick_samples, to_ticks
from reachlab.storage.recording import Recording
from reachlab.storage.run_reader import StoredRun, is_own_run, read_run
from reachlab.tasks.trial import Trial

Window = tuple[float, float]


@dataclass(frozen=True)
class LabelledRun:
    recording: Recording
    ticks: Ints
    """Up to the run's end; the rest after it is left out."""
    trials: tuple[Trial, ...]
    velocity: dict[str, Floats]
    """By arm, (n_ticks, 3)."""
    montage: Montage = Montage()

    def pieces(self, names: Sequence[str]) -> Iterator[tuple[int, Floats]]:
        """The named channels in microvolts up to the last tick, each piece after its start."""
        info, start, stop = self.recording.info, 0, int(self.ticks[-1]) + 1
        columns, picked = info.indices(names), info.pick(names)
        for chunk in self.recording.chunks():
            with np.errstate(over="ignore", invalid="ignore"):
                eeg = picked.microvolts(chunk.samples[: stop - start, columns])
            yield start, eeg
            start += len(eeg)
            if start >= stop:
                return

    def at_ticks(self, names: Sequence[str]) -> Floats:
        """(n_ticks, n_names): the one sample at which each tick falls."""
        rows = []
        for start, eeg in self.pieces(names):
            first, last = self.ticks.searchsorted([start, start + len(eeg)])
            rows.append(eeg[self.ticks[first:last] - start])
        return np.concatenate(rows)


def label_runs(
    recordings: Sequence[Recording], events: Mapping[str, str], window: Window | None
) -> list[LabelledRun]:
    """`events` maps an annotation's name to a label; `window` is in seconds after its onset."""
    _check_present(recordings, events)
    _check_directions(events)
    choices: dict[str, set[str]] = {}
    for recording in recordings:
        for annotation in recording.annotations:
            if label := parse_label(events.get(annotation.name, annotation.name)):
                choices.setdefault(label[0], set()).add(label[1])
    ordered = {arm: tuple(d for d in DIRECTIONS if d in found) for arm, found in choices.items()}
    return [
        _own(recording, read_run(recording.path), window)
        if _speaks_for_itself(recording, events)
        else _reaches(recording, events, ordered, window)
        for recording in recordings
    ]


def label_classes(
    recordings: Sequence[Recording], events: Mapping[str, str], window: Window | None
) -> tuple[list[LabelledRun], tuple[str, ...]]:
    """As `label_runs`, with every label a class, and the classes in the order of `events`.

    Without `events`, the annotations that name a direction or a flicker are the classes.
    """
    _check_present(recordings, events)
    labels = {name: _class_name(label) for name, label in events.items()} or {
        name: _class_name(name)
        for name in sorted({a.name for recording in recordings for a in recording.annotations})
        if parse_label(name) or flicker_hz(name)
    }
    runs = [
        _own(recording, read_run(recording.path), window)
        if _speaks_for_itself(recording, events)
        else _annotated(
            recording, lambda name: ("", labels[name]) if name in labels else None, window
        )
        for recording in recordings
    ]
    trials = [trial for run in runs for trial in run.trials]
    found = {_class_of(trial, trial.target) for trial in trials}
    offered = (_class_of(trial, choice) for trial in trials for choice in trial.choices)
    classes = tuple(name for name in dict.fromkeys([*labels.values(), *offered]) if name in found)
    if events and trials and (lost := [name for name in labels.values() if name not in found]):
        raise InputError(
            f"No trial of '{lost[0]}' lies inside its recording. Check --window, or leave it out."
        )
    return [
        replace(
            run,
            velocity={},
            trials=tuple(
                replace(t, arm="", target=_class_of(t, t.target), choices=classes, phase="out")
                for t in run.trials
            ),
        )
        for run in runs
    ], classes


def _class_name(label: str) -> str:
    """A direction has one spelling; any other label stays as it was typed."""
    reach = parse_label(label)
    if reach is None and not label.strip():
        raise InputError("An event's label is empty. Name its class, as in --event T1=left.")
    return ":".join(filter(None, reach)) if reach else " ".join(label.split())


def _class_of(trial: Trial, target: str) -> str:
    return reach_class(trial, target) if trial.arm and target in DIRECTIONS else target


def _speaks_for_itself(recording: Recording, events: Mapping[str, str]) -> bool:
    return is_own_run(recording.path) and not any(a.name in events for a in recording.annotations)


def describe_events(recordings: Sequence[Recording]) -> str:
    counts = Counter(a.name for recording in recordings for a in recording.annotations)
    if not counts:
        return "There are no events at all"
    return f"The events are {name_some((f'{n} ({c})' for n, c in counts.most_common()), 12)}"


def _check_present(recordings: Sequence[Recording], events: Mapping[str, str]) -> None:
    present = {a.name for recording in recordings for a in recording.annotations}
    for name in events:
        if name not in present:
            raise InputError(
                f"No recording has an event '{name}'. {describe_events(recordings)}. Map only "
                "events that are there, spelt as they are."
            )


def _check_directions(events: Mapping[str, str]) -> None:
    for name, label in events.items():
        if parse_label(label) is None:
            other = "fbcca" if flicker_hz(label) else "riemann"
            raise InputError(
                f"'{label}' is not a reach direction, and this method decodes reaches. Map "
                f"'{name}' to one of {' '.join(DIRECTIONS)}, bare or after left: or right:, or "
                f"choose a method that tells classes apart, such as {other}."
            )


def _own(recording: Recording, run: StoredRun, window: Window | None) -> LabelledRun:
    ticks = tick_samples(0, recording.n_samples, recording.info.sfreq)[: len(run.target)]
    ticks = ticks[: run.end_tick]
    trials = list(run.trials)
    if window is not None:
        start, stop = (to_ticks(seconds) for seconds in window)
        trials = [replace(t, start=t.start + start, stop=t.start + stop) for t in trials]
    return LabelledRun(
        recording,
        ticks,
        tuple(trial for trial in trials if 0 <= trial.start < trial.stop <= len(ticks)),
        {arm: run.target[: len(ticks), index] for index, arm in enumerate(run.arms)},
        run.montage,
    )


def _reaches(
    recording: Recording,
    events: Mapping[str, str],
    choices: Mapping[str, tuple[str, ...]],
    window: Window | None,
) -> LabelledRun:
    run = _annotated(recording, lambda name: parse_label(events.get(name, name)), window)
    trials = tuple(replace(trial, choices=choices[trial.arm]) for trial in run.trials)
    velocity: dict[str, Floats] = {arm: np.zeros((len(run.ticks), 3)) for arm in choices}
    for trial in trials:
        velocity[trial.arm][trial.start : trial.stop] = trial.heading()
    return replace(run, trials=trials, velocity=velocity)


def _annotated(
    recording: Recording, label_of: Callable[[str], tuple[str, str] | None], window: Window | None
) -> LabelledRun:
    """`label_of` gives an annotation's arm and target. The trials have no choices yet."""
    ticks = tick_samples(0, recording.n_samples, recording.info.sfreq)
    trials = []
    for annotation in recording.annotations:
        label = label_of(annotation.name)
        if label is None:
            continue
        begin, end = window or (0.0, annotation.duration)
        if (end - begin) * TICK_RATE < 2:
            raise InputError(
                f"The event '{annotation.name}' in {recording.path.name} has no duration. Say how "
                "long a trial is, in seconds after its event, as in --window 0,4."
            )
        start, stop = to_ticks(annotation.onset + begin), to_ticks(annotation.onset + end)
        # A recording often stops in its last trial; keep that trial if most of it is there.
        if start >= 0 and (start + stop) / 2 < len(ticks):
            trials.append(Trial(start, min(stop, len(ticks)), *label, choices=()))
    return LabelledRun(recording, ticks, tuple(_without_overlap(trials, recording)), {})


def _without_overlap(trials: Sequence[Trial], recording: Recording) -> list[Trial]:
    """In order of time, each ending by its arm's next. A marker sent twice counts once."""
    kept: list[Trial] = []
    following: dict[str, int] = {}
    for trial in sorted(dict.fromkeys(trials), key=lambda trial: trial.start, reverse=True):
        stop = min(trial.stop, following.get(trial.arm, trial.stop))
        if stop < (trial.start + trial.stop) / 2:
            raise InputError(
                f"In {recording.path.name}, the trial at {trial.start / TICK_RATE:.1f} s lasts "
                f"{(trial.stop - trial.start) / TICK_RATE:.1f} s, and the next begins after "
                f"{(stop - trial.start) / TICK_RATE:.1f} s. Give a shorter --window, or map only "
                "one event of each trial."
            )
        kept.append(replace(trial, stop=stop))
        following[trial.arm] = trial.start
    return kept[::-1]
