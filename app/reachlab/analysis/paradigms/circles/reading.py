"""A stored session's trials without feedback, cleaned as the experimenter confirmed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reachlab.analysis.controls import eye_channels
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.ica.confirmed import SWITCHED_OFF, confirmed_cleaning
from reachlab.analysis.kinematics.runs import MeasuredRun, measured_runs
from reachlab.analysis.kinematics.stored import movement_runs, without_excluded
from reachlab.analysis.paradigms.circles.trials import CutTrial, cut_run, judge_eeg
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.tasks.circles import Circles
from reachlab.signals.setup.positions import flatten, position_of
from reachlab.signals.stream import Channel
from reachlab.storage.formats import open_recording

_ROW_HEIGHT = 0.2


@dataclass(frozen=True)
class Recorded:
    settings: Circles
    channels: tuple[Channel, ...]
    eye_names: tuple[str, ...]
    moves: list[CutTrial]
    rests: list[CutTrial]
    cleaning: str
    """What ICA did, in a sentence."""
    warnings: list[str]


def tracked_runs(session: StoredSession, mode: str) -> dict[int, MeasuredRun]:
    """By the run's number, without the trials that were excluded."""
    found = {}
    for run in movement_runs(session):
        if run.stored and run.stored.tracked is not None and run.record.mode == mode:
            measured, _ = measured_runs([open_recording(run.stored.path)])
            if kept := without_excluded(session, measured):
                found[run.number] = kept[0]
    return found


def read_trials(session: StoredSession, progress: Progress) -> Recorded:
    settings = session.protocol.circles if session.protocol else Circles()
    runs = tracked_runs(session, "offline")
    if not runs:
        raise InputError("No run without feedback has a whole trial with a tracked hand.")
    montage = replace(session.record.montage.settings, scheme="average", linked=())
    electrodes = Electrodes(list(runs.values()), montage, (), session.eye_runs)
    cap = electrodes.info.pick(electrodes.choose("", electrodes.info.names_of("eeg")))
    channels = tuple(sorted(cap.channels, key=_front_to_back))
    names = [channel.name for channel in channels]
    progress(0.1, "Finding independent components")
    cleaning, sentence = None, SWITCHED_OFF
    if settings.ica:
        cleaning, sentence = confirmed_cleaning(session, list(runs.values()), electrodes)
    derivation, eyes = electrodes.derivation(names, cleaning), eye_channels(electrodes)
    trials: list[CutTrial] = []
    for index, (number, run) in enumerate(runs.items()):
        part_of(progress, index + len(runs) // 2, len(runs) * 3 // 2 + 1, f"Cutting run {number}")
        trials += cut_run(number, run, settings, names, derivation, eyes)
    moves, rests = (
        judge_eeg([trial for trial in trials if trial.moving == moving], settings)
        for moving in (True, False)
    )
    return Recorded(settings, channels, tuple(eyes), moves, rests, sentence, electrodes.warnings)


def usable(trials: Sequence[CutTrial]) -> list[CutTrial]:
    return [trial.without_rejected() for trial in trials if "" in trial.reasons]


def _front_to_back(channel: Channel) -> tuple[float, float]:
    """In rows as on a head map, each from left to right."""
    right, forward = flatten(position_of(channel) or (0, -1, -1))
    return -round(forward / _ROW_HEIGHT), right
