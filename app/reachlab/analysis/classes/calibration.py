"""Training a classifier, and finding out honestly how good it is."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis import calibration
from reachlab.analysis.accuracy import ClassOutcome, score
from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.classes.blocks import confusion, course
from reachlab.analysis.controls import control_scores, control_warnings
from reachlab.analysis.labelling import LabelledRun, describe_events, label_classes
from reachlab.analysis.results import CalibrationResult, Score
from reachlab.analysis.review.progress import silent
from reachlab.analysis.training import FEWEST_TRIALS, class_training_set
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Progress, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.cca.stream import recipe_of
from reachlab.decoders.registry import start_stream, trainer_class
from reachlab.decoders.steering import parts_of, steering_decoder
from reachlab.errors import InputError, name_some
from reachlab.protocols.directions import flicker_hz, parse_label
from reachlab.protocols.methods import FLICKER_METHODS
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.run_reader import is_own_run

_MOST_CLASSES, _FEWEST_A_CLASS = 40, 2
# An event this short, and this small a share of the time to the next, is likely only the cue.
_CUE_SECONDS, _CUE_SHARE = 2.0, 0.3


def calibrate(
    request: CalibrationRequest, progress: Progress = silent
) -> tuple[Decoder, CalibrationResult]:
    """A trial is decided by its last scores, which come through the online code from a decoder
    that was trained without its fold. Our own reaches are scored by the hand's path."""
    progress(0.0, "Reading the runs")
    recordings, warnings = calibration.open_requested(request)
    every, classes = label_classes(recordings, request.events, request.window)
    arms = _arms_named(classes) * (request.method not in FLICKER_METHODS)
    if arms and not request.events and all(map(is_own_run, request.recordings)):
        return calibration.assess(request, progress)[:2]
    if "choose" in request.options:
        raise InputError("'choose' is for the reaches of a Reachlab session. Leave it out.")
    _check_trials(every, classes, request.method)
    runs, left_out = calibration.with_trials(every)
    electrodes, channels, like, notes = calibration.choose_electrodes(request, runs, arms)
    like = parts_of(like)[0] if like and arms else like
    if like is not None and like.classes != classes:
        notes.append("Features were chosen anew, because the earlier decoder has other classes.")
        like = None
    with threadpool_limits(1):
        data = class_training_set(
            runs, classes, channels, request.most_folds, electrodes.derivation(channels)
        )
        progress(0.08, "Computing features")
        trainer = trainer_class(request.method)(replace(data, options=_options(request)), like)
        outcomes = cross_validate(trainer, data, progress)
        outcomes = [each for each in outcomes if request.scores(runs[each.run], each.trial.start)]
        progress(0.85, "Training on all runs")
        decoder = trainer.fit(data.folds)
        progress(0.95, "Comparing with chance, eyes and muscles")
        result = score(outcomes, request.seed, cross_validated=True)
        # A flicker is looked at, and its harmonics lie in the muscle band: neither is a fault.
        flickers = any(map(flicker_hz, classes))
        controls = {} if flickers else control_scores(runs, data, electrodes, request.seed)
    simulated = any(run.recording.info.simulated for run in runs)
    warnings += [
        *left_out,
        *notes,
        *control_warnings(result, controls),
        *calibration.cautions(request, runs, channels),
        *_window_too_long(decoder, result),
        *_only_the_cue(request, runs, result),
    ]
    summary = CalibrationResult(
        request.method,
        result,
        channels,
        decoder.importance,
        simulated,
        tuple(warnings),
        controls,
        figures={"classes": classes, "confusion": _confusion(outcomes)},
        blocks=(course({"": result}), confusion(outcomes)) if request.pictures else (),
    )
    decoder = steering_decoder([decoder], arms) if arms else decoder
    return replace(decoder, simulated=simulated, derivation=data.derivation), summary


def cross_validate(trainer: Trainer, data: TrainingSet, progress: Progress) -> list[ClassOutcome]:
    """In the order of the runs and their trials."""
    found: dict[tuple[int, int], ClassOutcome] = {}
    for done, tested in enumerate(folds := data.folds):
        progress(0.15 + 0.7 * done / len(folds), f"Testing on fold {done + 1} of {len(folds)}")
        decoder = trainer.fit([fold for fold in folds if fold != tested])
        for index, run in enumerate(data.runs):
            own = [t for t, fold in zip(run.trials, run.folds, strict=True) if fold == tested]
            if own:
                scores = _stream(decoder, run, max(trial.stop for trial in own))
                found |= {
                    (index, t.start): ClassOutcome(t, index, scores[t.start : t.stop]) for t in own
                }
    return [found[place] for place in sorted(found)]


def _stream(decoder: Decoder, run: TrainingRun, n_ticks: int) -> Floats:
    """The scores that the decoder would have given online, as far as that tick at least."""
    stream, pieces = start_stream(decoder, run.sfreq), list[Floats]()
    for eeg, ticks in run.pieces():
        pieces.append(stream.process(eeg, ticks).table)
        if (n_ticks := n_ticks - len(ticks)) <= 0:
            break
    return np.concatenate(pieces)


def _arms_named(classes: Sequence[str]) -> tuple[str, ...]:
    """The arms that the decoder can steer, if every class is a direction."""
    reaches = [parse_label(name) for name in classes]
    arms = tuple(sorted({reach[0] for reach in reaches if reach}))
    return arms if all(reaches) and (len(arms) == 1 or "" not in arms) else ()


def _check_trials(runs: Sequence[LabelledRun], classes: Sequence[str], method: str) -> None:
    counts = Counter(trial.target for run in runs for trial in run.trials)
    if len(classes) < 2:
        found = f"All trials are '{classes[0]}'" if classes else "There are no trials"
        example = "--event T1=left --event T2=right"
        if method in FLICKER_METHODS:
            example = "--event 1=13Hz --event 2=17Hz"
        raise InputError(
            f"{found}, so there is nothing to tell apart. "
            f"{describe_events([run.recording for run in runs])}. Map events to at least two "
            f"classes, as in {example}."
        )
    if len(classes) > _MOST_CLASSES:
        raise InputError(
            f"There are {len(classes)} classes, and the limit is {_MOST_CLASSES}. Give events of "
            "one kind the same label."
        )
    if counts.total() < FEWEST_TRIALS or min(counts.values()) < _FEWEST_A_CLASS:
        raise InputError(
            f"There are too few trials: {name_some(f'{n} of {name}' for name, n in counts.items())}"
            f". Calibration needs {FEWEST_TRIALS} in all, and {_FEWEST_A_CLASS} of each class. Add "
            "more runs, or leave a class out."
        )


def _confusion(outcomes: Sequence[ClassOutcome]) -> dict[str, dict[str, int]]:
    """By the cued class, then by the decided one."""
    counts, classes = (
        Counter((o.trial.target, o.decided) for o in outcomes),
        outcomes[0].trial.choices,
    )
    return {cued: {decided: counts[cued, decided] for decided in classes} for cued in classes}


def _window_too_long(decoder: Decoder, result: Score) -> Iterator[str]:
    window = recipe_of(decoder).window_seconds if decoder.method in FLICKER_METHODS else 0
    if (trial := result.seconds[-1]) < window - 1 / TICK_RATE:
        yield (
            f"A trial lasts {trial:g} s, but each score looks back {window:g} s, to before its "
            f"flicker. Give a longer --window, or --set window_seconds={max(trial, 0.5):g}."
        )


def _only_the_cue(
    request: CalibrationRequest, runs: Sequence[LabelledRun], result: Score
) -> Iterator[str]:
    gaps = [gap for run in runs for gap in np.diff([trial.start for trial in run.trials])]
    if request.window or not gaps or result.above_chance:
        return
    seconds, apart = result.seconds[-1], float(np.median(gaps)) / TICK_RATE
    if seconds < min(_CUE_SECONDS, _CUE_SHARE * apart):
        yield (
            f"The events last {seconds:g} s and come every {apart:.0f} s, so they may mark only "
            "the cue, before the rhythms have changed. Say when the task itself is done, as in "
            "--window 0.5,4."
        )


def _options(request: CalibrationRequest) -> Mapping[str, str]:
    """A flicker method follows its session's protocol, where nothing else is asked."""
    if request.protocol is None or request.method not in FLICKER_METHODS:
        return request.options
    names = trainer_class(request.method).option_names
    usual = {name: str(getattr(request.protocol.ssvep, name)) for name in names}
    return {**usual, **request.options}
