"""A stored session's trials without feedback, cleaned as the experimenter confirmed."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reachlab.analysis.controls import eye_channels
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.ica.removal import find_removal, noted_removal
from reachlab.analysis.kinematics.runs import MeasuredRun, measured_runs
from reachlab.analysis.paradigms.circles.trials import CutTrial, cut_run, judge_eeg
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.circles import Circles
from reachlab.signals.derivation import Cleaning
from reachlab.signals.positions import flatten, position_of
from reachlab.signals.stream import Channel
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.exclusions import excluded_trials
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
    excluded: dict[tuple[str, int], str] = {}
    with contextlib.suppress(InputError):
        excluded = excluded_trials(session.folder)
    found = {}
    for run in session.runs:
        record, stored = run.record, run.stored
        if stored is None or stored.tracked is None or not run.scored:
            continue
        if record.mode == mode and record.kind != EYES:
            (measured,), _ = measured_runs([open_recording(stored.path)])
            starts = {
                trial.start
                for number, trial in enumerate(stored.trials, 1)
                if (record.file, number) not in excluded
            }
            if trials := tuple(trial for trial in measured.trials if trial.start in starts):
                found[run.number] = replace(measured, trials=trials)
    return found


def read_trials(session: StoredSession, progress: Progress) -> Recorded:
    settings = session.protocol.circles if session.protocol else Circles()
    runs = tracked_runs(session, "offline")
    if not runs:
        raise InputError("No run without feedback has a whole trial with a tracked hand.")
    montage = replace(session.record.montage.settings, scheme="average", linked=())
    eye_runs = [
        r.stored.path for r in session.runs if r.stored and r.scored and r.record.kind == EYES
    ]
    electrodes = Electrodes(list(runs.values()), montage, (), eye_runs)
    cap = electrodes.info.pick(electrodes.choose("", electrodes.info.names_of("eeg")))
    channels = tuple(sorted(cap.channels, key=_front_to_back))
    names = [channel.name for channel in channels]
    progress(0.1, "Finding independent components")
    cleaning, sentence = None, "ICA is switched off in the protocol."
    if settings.ica:
        cleaning, sentence = _cleaning(session, list(runs.values()), electrodes)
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


def _cleaning(
    session: StoredSession, runs: Sequence[MeasuredRun], electrodes: Electrodes
) -> tuple[Cleaning, str]:
    good = {*electrodes.measured("eeg"), *electrodes.measured("eog")}
    for cleaning, sentence in _noted(session):
        if set(cleaning[0]) == good:
            return cleaning, f"{sentence} They are those of the accepted calibration."
    removal = find_removal(runs, electrodes, session.record.seed, {})
    return removal.cleaning, f"{removal.sentence} They were proposed, and nobody confirmed them."


def _noted(session: StoredSession) -> Iterator[tuple[Cleaning, str]]:
    """Of the decoders that were calibrated and accepted in this session, the last first."""
    for entry in reversed(session.record.decoders):
        with contextlib.suppress(InputError):
            own = entry.accepted and not entry.origin
            if own and (noted := noted_removal(load_decoder(session.folder / entry.file))):
                yield noted
