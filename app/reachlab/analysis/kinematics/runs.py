"""Recordings with the hand's movement: from their own channels, or from our tracker."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from reachlab.analysis.kinematics.movement import hand_movement
from reachlab.analysis.labelling import LabelledRun, Window, label_classes, label_runs
from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some, suggest
from reachlab.protocols.tasks.block_reaches import IMAGINED
from reachlab.signals.setup.positions import placed
from reachlab.signals.ticks import TICK_RATE, tick_samples, to_ticks
from reachlab.storage.recording import Recording
from reachlab.storage.run_reader import is_own_run, read_run
from reachlab.tasks.trial import Trial

_PIECE, _FEWEST_TICKS = 4 * TICK_RATE, TICK_RATE // 4
_TRIAL_SECONDS, _FEWEST_EVENTS = (0.5, 60.0), 6
# As MNE and EEGLAB mark what is to be left out, and where pieces were joined.
_BAD = re.compile(r"bad|edge|boundary", re.IGNORECASE)
_AXIS = re.compile(r"(?<![a-z])[xyz](?![a-z])|[xyz]$", re.IGNORECASE)
_LONGEST_REACH_METRES = 3.0


@dataclass(frozen=True)
class MeasuredRun(LabelledRun):
    """Its one `velocity` is in m/s, and like `position` it is NaN where it cannot be used."""

    position: Floats = field(kw_only=True)
    """(n_ticks, 3) in metres; 0 on an axis that was not tracked."""
    kind: str = ""
    paced: bool = True
    """False if the trials are only pieces of a recording that has none."""

    @property
    def arm(self) -> str:
        return next(iter(self.velocity))

    @property
    def hand_velocity(self) -> Floats:
        return self.velocity[self.arm]


def measured_runs(
    recordings: Sequence[Recording],
    names: Sequence[str] = (),
    events: Mapping[str, str] | None = None,
    window: Window | None = None,
) -> tuple[list[MeasuredRun], list[str]]:
    """The runs, each with the trials in which the hand was tracked, and warnings.

    `names` are the channels that hold the position, and without them the runs must be our own.
    """
    if len(names) > 3 or len(set(names)) < len(names):
        raise InputError(
            f"--kinematics names {name_some(names)}. Name one to three different channels, for the "
            "hand's x, y and z."
        )
    if names:
        runs, warnings = _from_channels(recordings, names, events or {}, window)
    else:
        runs, warnings = _with_imagined([_own(each, window) for each in recordings]), []
    tracked = [
        replace(run, trials=tuple(t for t in run.trials if _is_tracked(run, t))) for run in runs
    ]
    return tracked, warnings


def _is_tracked(run: MeasuredRun, trial: Trial) -> bool:
    return np.isfinite(run.position[trial.start : trial.stop, 0]).sum() >= _FEWEST_TICKS


def _own(recording: Recording, window: Window | None) -> MeasuredRun:
    stored = read_run(recording.path) if is_own_run(recording.path) else None
    kind = stored.events[0].get("kind", "") if stored else ""
    if stored is None or (stored.tracked is None and kind != IMAGINED):
        raise InputError(
            f"{recording.path.name} holds no tracked hand. Leave it out, or name the channels "
            "that hold the hand's position with --kinematics."
        )
    (run,) = label_runs([recording], {}, window)
    tracked = np.full((len(run.ticks), 3), np.nan) if stored.tracked is None else stored.tracked
    position, velocity = hand_movement(tracked[: len(run.ticks)])
    arm = stored.arms[0]
    trials = tuple(replace(trial, arm=arm) for trial in run.trials)
    return MeasuredRun(
        recording, run.ticks, trials, {arm: velocity}, run.montage, kind, position=position
    )


def _with_imagined(runs: list[MeasuredRun]) -> list[MeasuredRun]:
    """Each imagined trial gets its target's mean path in the last executed run that has one."""
    paths: dict[tuple[str, int], Floats] = {}
    for index, run in enumerate(runs):
        if run.kind != IMAGINED:
            if any(later.kind == IMAGINED for later in runs[index:]):
                paths |= _mean_paths(run)
            continue
        if not index:
            raise InputError(
                f"{run.recording.path.name} is imagined, and learns the path of an executed run. "
                "Give that run before it."
            )
        both = np.full((2, len(run.ticks), 3), np.nan)
        for trial in run.trials:
            both[:, trial.start : trial.stop] = paths.get(_path_key(trial), np.nan)
        runs[index] = replace(run, position=both[0], velocity={run.arm: both[1]})
    return runs


def _path_key(trial: Trial) -> tuple[str, int]:
    return trial.target, trial.stop - trial.start


def _mean_paths(run: MeasuredRun) -> dict[tuple[str, int], Floats]:
    """Position and velocity (2, n_ticks, 3), each tick over the trials that tracked it."""
    both, alike = np.stack([run.position, run.hand_velocity]), dict[tuple[str, int], list[Floats]]()
    for trial in run.trials:
        alike.setdefault(_path_key(trial), []).append(both[:, trial.start : trial.stop])
    return {
        key: np.ma.masked_invalid(trials).mean(axis=0).filled(np.nan)
        for key, trials in alike.items()
    }


def _from_channels(
    recordings: Sequence[Recording],
    names: Sequence[str],
    events: Mapping[str, str],
    window: Window | None,
) -> tuple[list[MeasuredRun], list[str]]:
    own_names = [_set_aside(recording, names) for recording in recordings]
    if window is not None and not events:
        found = {a.name for each in recordings for a in each.annotations if not _BAD.match(a.name)}
        events = {name: name for name in sorted(found)}
    if events:
        labelled, _ = label_classes(recordings, events, window)
    else:
        labelled = [_as_annotated(recording) for recording in recordings]
    runs = []
    for run, own in zip(labelled, own_names, strict=True):
        tracked = np.pad(run.at_ticks(own), ((0, 0), (0, 3 - len(own))))
        for bad in (each for each in run.recording.annotations if _BAD.match(each.name)):
            tracked[max(0, to_ticks(bad.onset)) : to_ticks(bad.onset + bad.duration) + 1] = np.nan
        # Trials that touch may have been cut out and laid end to end.
        joins = [b.start for a, b in pairwise(run.trials) if b.start - a.stop <= 1]
        position, velocity = hand_movement(tracked, joins)
        paced = bool(events or run.trials)
        trials = run.trials if paced else _pieces(len(run.ticks))
        runs.append(
            MeasuredRun(
                run.recording,
                run.ticks,
                trials,
                {"": velocity},
                run.montage,
                paced=paced,
                position=position,
            )
        )
    return _in_metres(_centred(runs))


def _set_aside(recording: Recording, typed: Sequence[str]) -> list[str]:
    """The channels' names. Whatever the file calls them, they are no electrodes from now on."""
    info = recording.info
    known = {s.strip().lower(): c.name for c in info.channels for s in (c.label, c.name)}
    for name in typed:
        if name not in info.names and name.lower() not in known:
            others = [c.name for c in info.channels if c.type != "eeg"] or info.names[::-1]
            raise InputError(
                f"{recording.path.name} has no channel {name}.{suggest(name, info.names)} Give "
                f"--kinematics those that hold the hand's position; it has {name_some(others, 8)}."
            )
    names = [name if name in info.names else known[name.lower()] for name in typed]
    # The hand's other axes would let a decoder read movement from movement.
    stems = {_AXIS.sub("", name) for name in names}
    hand = {*names, *(n for n in info.names if _AXIS.sub("", n) in stems)}
    hand -= placed(info.channels).keys() - {*names}
    channels = (replace(c, type="misc", to_uv=1.0) if c.name in hand else c for c in info.channels)
    recording.info = replace(info, channels=tuple(channels))
    return names


def _as_annotated(recording: Recording) -> LabelledRun:
    """Without --event, annotations are the trials only if they fill most of the recording."""
    if is_own_run(recording.path):
        (run,) = label_runs([recording], {}, None)
        return replace(run, trials=tuple(replace(trial, arm="") for trial in run.trials))
    ticks = tick_samples(0, recording.n_samples, recording.info.sfreq)
    shortest, longest = _TRIAL_SECONDS
    spans = {
        to_ticks(each.onset): (to_ticks(each.onset + each.duration), each.name)
        for each in recording.annotations
        if shortest <= each.duration <= longest and not _BAD.match(each.name)
    }
    starts = sorted(start for start in spans if 0 <= start < len(ticks))
    trials = tuple(
        Trial(start, min(spans[start][0], following), "", spans[start][1], ())
        for start, following in pairwise([*starts, len(ticks)])
    )
    filled = sum(trial.stop - trial.start for trial in trials) >= len(ticks) / 2
    return LabelledRun(
        recording, ticks, trials if filled and len(trials) >= _FEWEST_EVENTS else (), {}
    )


def _pieces(n_ticks: int) -> tuple[Trial, ...]:
    edges = np.linspace(0, n_ticks, 1 + max(1, n_ticks // _PIECE)).astype(int).tolist()
    return tuple(Trial(start, stop, "", "", ()) for start, stop in pairwise(edges))


def _places(runs: list[MeasuredRun]) -> Floats:
    return np.concatenate([run.position[~np.isnan(run.position[:, 0])] for run in runs])


def _centred(runs: list[MeasuredRun]) -> list[MeasuredRun]:
    """A tracker's zero may be anywhere in the room, and a session draws positions from home."""
    home = np.median(pooled, axis=0) if len(pooled := _places(runs)) else 0
    return [replace(run, position=run.position - home) for run in runs]


def _in_metres(runs: list[MeasuredRun]) -> tuple[list[MeasuredRun], list[str]]:
    pooled = _places(runs)
    extent = np.ptp(np.quantile(pooled, [0.01, 0.99], axis=0), axis=0).max() if len(pooled) else 0
    if extent <= _LONGEST_REACH_METRES:
        return runs, []
    scaled = [
        replace(run, position=run.position / 1000, velocity={"": run.hand_velocity / 1000})
        for run in runs
    ]
    return scaled, [
        f"The hand's position spans {extent:.4g}, which cannot be metres, so it was taken for "
        "millimetres. No correlation depends on this, only the size of the decoded velocity."
    ]
