"""A session's offline movement cycles, out and back, as the filter bank sees them."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.labelling import label_runs
from reachlab.analysis.review.held_out import MOST_FOLDS
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.training import training_set
from reachlab.arrays import Floats, Ints
from reachlab.decoders.fbcsp.model import STEP_TICKS, filter_bank
from reachlab.decoders.running import check_rate
from reachlab.errors import InputError
from reachlab.signals.stream import Channel
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.storage.formats import open_recording
from reachlab.tasks.trial import Trial

_BEFORE_SECONDS, _LONGEST_SECONDS = 4.0, 20.0


@dataclass(frozen=True)
class Timing:
    """In the filter bank's steps from the movement's start."""

    first: int
    moved: int
    """The end of the way out."""
    done: int
    """The end of the last movement."""
    last: int

    @property
    def steps(self) -> Ints:
        return np.arange(self.first, self.last + 1)

    @property
    def seconds(self) -> Floats:
        return self.steps * STEP_TICKS / TICK_RATE


@dataclass(frozen=True)
class Cycle:
    trial: Trial
    """Its way out."""
    run: int
    cue: int
    """Shared by a shown cycle and the one that repeats it."""
    fold: int
    matrices: Floats
    """(n_steps, n_bands, n_channels, n_channels)."""


@dataclass(frozen=True)
class Cycles:
    channels: tuple[Channel, ...]
    timing: Timing
    cycles: list[Cycle]
    spoilt: int = 0
    """How many more were left out for a gap or an artefact."""


def read_cycles(session: StoredSession) -> Cycles:
    record, protocol = session.record, session.protocol
    numbers = (n for n, run in enumerate(record.runs, start=1) if run.mode == "offline")
    offline = [run for run in map(session.run, numbers) if run.scored]
    if session.task != "reach" or not offline:
        raise InputError(
            f"{session.folder.name} has no offline runs of cued reaches, and the published "
            "classification needs them. For other trials, use `reachlab calibrate`."
        )
    recordings = [open_recording(session.folder / run.record.file) for run in offline]
    check_rate("fbcsp", recordings[0].info)
    runs = label_runs(recordings, {}, None)
    electrodes = Electrodes(runs, record.montage.settings, ())
    # The paper's two methods read the same 16 channels.
    names = electrodes.choose("bandpower", protocol.decoder.channels if protocol else ())
    arms = tuple(sorted({trial.arm for run in runs for trial in run.trials}))
    data = training_set(runs, arms, names, MOST_FOLDS, electrodes.derivation(names))
    timing, cycles, spoilt = _timing(session, runs[0].trials[0]), [], 0
    for index, (own, run) in enumerate(zip(offline, data.runs, strict=True)):
        bank, excluded = filter_bank(run.sfreq, len(names)), session.excluded(own)
        windows = bank.whole(run)
        sound = windows.usable | (windows.at < bank.filling_ticks)
        shown = [t for t in own.stored.shown_trials if t.phase == "out"] if own.stored else []
        for number, trial, fold in zip(count(1), run.trials, run.folds):
            if trial.phase != "out":
                continue
            before = [t for t in shown if t.start < trial.start][-1:]
            shown = [t for t in shown if t.start > trial.start]
            for each in () if number in excluded else (*before, trial):
                ends = round(each.start / STEP_TICKS) + timing.steps - 1
                if not sound.take(ends[timing.steps <= timing.done], mode="clip").all():
                    spoilt += 1
                    continue
                matrices = windows.matrices.take(ends, axis=0, mode="clip")
                cycles.append(Cycle(each, index, number, fold, matrices))
    return Cycles(electrodes.info.pick(names).channels, timing, cycles, spoilt)


def joined(sessions: list[Cycles]) -> Cycles:
    """With each session as a fold, on the channels that all of them have. Empties the list."""
    known = [[channel.name for channel in session.channels] for session in sessions]
    channels = [c for c in sessions[0].channels if all(c.name in names for names in known)]
    if len(channels) < 2:
        raise InputError("The sessions share too few electrodes to be classified together.")
    timing, cycles, runs = sessions[0].timing, list[Cycle](), 0
    spoilt = sum(session.spoilt for session in sessions)
    for fold, names in enumerate(known):
        own, kept = sessions.pop(0).cycles, [names.index(channel.name) for channel in channels]
        cycles += [
            replace(c, run=runs + c.run, fold=fold, matrices=c.matrices[..., kept, :][..., kept])
            for c in own
        ]
        runs = 1 + max((cycle.run for cycle in cycles), default=0)
    return Cycles(tuple(channels), timing, cycles, spoilt)


def _timing(session: StoredSession, trial: Trial) -> Timing:
    move, protocol = trial.stop - trial.start, session.protocol
    pause = to_ticks(protocol.offline.pause_seconds) if protocol else 0
    done = 2 * move + pause if protocol and protocol.way_back else move
    ticks = (-min(to_ticks(_BEFORE_SECONDS), done), move, done, done + pause)
    longest = to_ticks(_LONGEST_SECONDS)
    return Timing(*(round(min(each, longest) / STEP_TICKS) for each in ticks))
