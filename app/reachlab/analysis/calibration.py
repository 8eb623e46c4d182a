"""Training a decoder, and finding out honestly how good it is."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis.accuracy import Outcome, score
from reachlab.analysis.controls import control_scores, control_warnings
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.labelling import LabelledRun, Window, label_runs
from reachlab.analysis.results import CalibrationResult
from reachlab.analysis.training import trained_arms, training_set
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Progress, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.registry import check_method, is_classifier, start_stream, trainer_class
from reachlab.decoders.running import check_rate
from reachlab.decoders.steering import SteeringTrainer
from reachlab.errors import InputError, suggest
from reachlab.protocols.schema import Protocol
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.setup.positions import position_of
from reachlab.storage.formats import open_recording
from reachlab.storage.formats.base import CUT_SHORT
from reachlab.storage.recording import Recording
from reachlab.storage.run_reader import has_tracked_hand, is_eye_run
from reachlab.tasks.paths import steer

_FEW_TRIALS_A_TARGET = 5
_LONG_STRETCH = 5


@dataclass(frozen=True)
class CalibrationRequest:
    recordings: tuple[Path, ...]
    method: str
    events: Mapping[str, str] = field(default_factory=dict)
    window: Window | None = None
    channels: tuple[str, ...] = ()
    """Empty lets the method choose."""
    montage: Montage | None = None
    """None takes the one with which the last of our runs was recorded."""
    setup: AmplifierSetup | None = None
    """Names, types and scales the recordings' channels; its montage counts if `montage` is None."""
    excluded: tuple[str, ...] = ()
    """Electrodes to leave out, besides those that the montage does."""
    like: Decoder | None = None
    """Keep this decoder's channels and features."""
    most_folds: int | None = None
    """Runs share folds beyond this many, which bounds the time that a long session takes."""
    seed: int = 0
    last_is_open: bool = False
    """The last file may still be taking in its rest, which is no damage."""
    kinematics: tuple[str, ...] = ()
    """The one to three channels that hold the hand's position."""
    eye_runs: tuple[Path, ...] = ()
    """Recordings to learn the eye correction from."""
    options: Mapping[str, str] = field(default_factory=dict)
    """The method's own settings."""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The experimenter's answers to an earlier result's `choices`, by key."""
    protocol: Protocol | None = None
    """That of the session, if the calibration is part of one."""
    pictures: bool = True
    """False where nobody will see them, as drawing takes time."""
    unscored: frozenset[tuple[str, int]] = frozenset()
    """Trials that the result leaves out, by their file's name and their first tick."""

    def scores(self, run: LabelledRun, start: int) -> bool:
        return (run.recording.path.name, start) not in self.unscored


def calibrate(
    request: CalibrationRequest, progress: Progress = lambda fraction, doing: None
) -> tuple[Decoder, CalibrationResult]:
    """The decoder is trained on every fold. Its score comes from decoders that were trained, with
    all their choices of channels and settings, without the fold that they are tested on."""
    request = replace(request, method=check_method(request.method))
    _check_options(request)
    request = _with_eye_runs_apart(request)
    if module := _other_calibration(request):
        return import_module(f"reachlab.analysis.{module}.calibration").calibrate(request, progress)
    decoder, result, _ = assess(request, progress)
    return decoder, result


def _with_eye_runs_apart(request: CalibrationRequest) -> CalibrationRequest:
    """A session's eye runs teach the correction, and hold no trial to decode."""
    eyes = [] if request.protocol else [*filter(is_eye_run, request.recordings)]
    others = tuple(path for path in request.recordings if path not in eyes)
    if eyes and not others:
        raise InputError("These are only eye runs. Add the runs that hold the task's trials.")
    return replace(
        request, recordings=others, eye_runs=(*dict.fromkeys([*request.eye_runs, *eyes]),)
    )


def _other_calibration(request: CalibrationRequest) -> str:
    """The package that calibrates anything but a trajectory from cued reaches."""
    settings = request.protocol and request.protocol.settings
    if request.method != "erd" and not is_classifier(request.method):
        measured = request.kinematics or (settings and settings.tracks_hand)
        return "kinematics" if measured or any(map(has_tracked_hand, request.recordings)) else ""
    if request.kinematics:
        raise InputError(
            f"{request.method} tells classes apart, and cannot learn measured movement. Leave "
            "--kinematics out, or choose potentials or pls-kalman."
        )
    return "paradigms.erd" if request.method == "erd" else "classes"


def _check_options(request: CalibrationRequest) -> None:
    for name in request.options:
        if name not in (known := trainer_class(request.method).option_names):
            remedy = f"Its settings are: {', '.join(known)}." if known else "Leave --set out."
            raise InputError(
                f"{request.method} has no setting '{name}'.{suggest(name, known)} {remedy}"
            )


def assess(
    request: CalibrationRequest, progress: Progress = lambda fraction, doing: None
) -> tuple[Decoder, CalibrationResult, list[Outcome]]:
    """As `calibrate`, with the held-out trials. Their `run` counts recordings that have trials."""
    method = check_method(request.method)
    progress(0.0, "Reading the runs")
    runs, arms, warnings = _read(request)
    electrodes, channels, like, notes = choose_electrodes(request, runs, arms)
    warnings += notes
    # The matrices are too small for threads to help, and a live session needs its core.
    with threadpool_limits(1):
        data = training_set(
            runs, arms, channels, request.most_folds, electrodes.derivation(channels)
        )
        data = replace(data, options=_options(request))
        progress(0.08, "Computing features")
        trainer = (
            SteeringTrainer(data, like, method)
            if is_classifier(method)
            else trainer_class(method)(data, like)
        )
        outcomes = cross_validate(
            trainer, data, lambda done, doing: progress(0.15 + 0.7 * done, doing)
        )
        outcomes = [each for each in outcomes if request.scores(runs[each.run], each.trial.start)]
        progress(0.85, "Training on all runs")
        decoder = trainer.fit(data.folds)
        progress(0.95, "Comparing with chance, eyes and muscles")
        result = score(outcomes, request.seed, cross_validated=True)
        controls = control_scores(runs, data, electrodes, request.seed)
    simulated = any(run.recording.info.simulated for run in runs)
    warnings += [*control_warnings(result, controls), *cautions(request, runs, channels)]
    summary = CalibrationResult(
        method, result, channels, decoder.importance, simulated, tuple(warnings), controls
    )
    return replace(decoder, simulated=simulated, derivation=data.derivation), summary, outcomes


def _options(request: CalibrationRequest) -> Mapping[str, str]:
    if request.protocol and is_classifier(request.method):
        return {"choose": request.protocol.decoder.choose, **request.options}
    return request.options


def cross_validate(trainer: Trainer, data: TrainingSet, progress: Progress) -> list[Outcome]:
    outcomes = []
    for done, fold in enumerate(data.folds):
        progress(done / len(data.folds), f"Testing on fold {done + 1} of {len(data.folds)}")
        decoder = trainer.fit([other for other in data.folds if other != fold])
        for index, run in enumerate(data.runs):
            if fold in run.folds:
                velocity = trainer.replay(decoder, index)
                if velocity is None:
                    velocity = stream_run(decoder, run)
                steering = steer(velocity, decoder.constant_speed)
                outcomes += [
                    Outcome(
                        trial, index, steering[trial.start : trial.stop, data.arms.index(trial.arm)]
                    )
                    for trial, own_fold in zip(run.trials, run.folds, strict=True)
                    if own_fold == fold
                ]
    return outcomes


def stream_run(decoder: Decoder, run: TrainingRun) -> Floats:
    """What the decoder would have given online: (n_ticks, n_arms, 3)."""
    stream = start_stream(decoder, run.sfreq)
    return np.concatenate([stream.process(eeg, ticks).velocity for eeg, ticks in run.pieces()])


def open_requested(request: CalibrationRequest) -> tuple[list[Recording], list[str]]:
    """The recordings as the request's set-up names and scales them, and their warnings."""
    recordings = [open_recording(path) for path in request.recordings]
    for recording in recordings:
        check_rate(request.method, recording.info)
        if request.setup is not None:
            recording.info = request.setup.apply(recording.info)
    warnings = [f"{r.path.name}: {warning}" for r in recordings for warning in r.info.warnings]
    if request.last_is_open:
        warnings = [text for text in warnings if text != f"{recordings[-1].path.name}: {CUT_SHORT}"]
    return recordings, warnings


def choose_electrodes(
    request: CalibrationRequest, runs: Sequence[LabelledRun], arms: tuple[str, ...]
) -> tuple[Electrodes, tuple[str, ...], Decoder | None, list[str]]:
    """With the channels to read, the request's `like` if it can be kept, and warnings."""
    method = check_method(request.method)
    montage = request.montage or (request.setup.montage if request.setup else runs[-1].montage)
    electrodes = Electrodes(runs, montage, request.excluded, request.eye_runs, request.setup)
    warnings = list(electrodes.warnings)
    like = request.like
    if like is not None and (problem := _cannot_keep(like, method, arms, electrodes)):
        warnings.append(f"Channels and features were chosen anew, because {problem}.")
        like = None
    channels = like.channels if like else electrodes.choose(method, request.channels)
    return electrodes, channels, like, warnings


def _read(request: CalibrationRequest) -> tuple[list[LabelledRun], tuple[str, ...], list[str]]:
    recordings, warnings = open_requested(request)
    runs = label_runs(recordings, request.events, request.window)
    kept, left_out = with_trials(runs)
    return kept, trained_arms(runs), warnings + left_out


def with_trials(runs: Sequence[LabelledRun]) -> tuple[list[LabelledRun], list[str]]:
    """Those runs, and a warning for each of the others."""
    return [run for run in runs if run.trials], [
        f"{r.recording.path.name} has no trial, and was left out." for r in runs if not r.trials
    ]


def _cannot_keep(like: Decoder, method: str, arms: tuple[str, ...], electrodes: Electrodes) -> str:
    if (like.method, like.arms) != (method, arms):
        return "the earlier decoder has another method or other arms"
    return electrodes.cannot_serve(like)


def cautions(
    request: CalibrationRequest, runs: Sequence[LabelledRun], channels: tuple[str, ...]
) -> Iterator[str]:
    counts = Counter((t.arm, t.target) for run in runs for t in run.trials)
    if min(counts.values()) < _FEW_TRIALS_A_TARGET:
        yield (
            f"A target has only {min(counts.values())} trials, so the decoder and its accuracy "
            "are uncertain. More runs would help."
        )
    cued = [(t.arm, t.target) for run in runs for t in run.trials if t.phase == "out"]
    if sum(a != b for a, b in pairwise(cued)) < len(cued) / _LONG_STRETCH:
        yield (
            "The same target is cued many times in a row, so a slow drift of the signal can pass "
            "for imagery, and p is too small. Cue the targets in random order."
        )
    info = runs[0].recording.info
    placed = any(position_of(channel) for channel in info.pick(channels).channels)
    if not (placed or request.channels) and len(channels) < len(info.names_of("eeg")):
        yield (
            "The electrodes' positions are unknown, so channels were taken evenly from the list. "
            "Assign labels or a cap to have those over the motor cortex chosen."
        )
