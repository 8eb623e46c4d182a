"""From cued imagery to the r² map, and to the decoder that the feedback follows."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import chain, compress

import numpy as np

from reachlab.analysis.calibration import (
    CalibrationRequest,
    choose_electrodes,
    open_requested,
    with_trials,
)
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.labelling import LabelledRun, describe_events, label_classes
from reachlab.analysis.paradigms.erd import choosing
from reachlab.analysis.paradigms.erd.map_pictures import map_pictures
from reachlab.analysis.paradigms.erd.map_verdict import cautions, map_finding
from reachlab.analysis.paradigms.erd.trials import muscle_power, references
from reachlab.analysis.results import CalibrationResult
from reachlab.analysis.training import class_training_set
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Progress, TrainingSet
from reachlab.decoders.erd.selection import Selection
from reachlab.decoders.erd.trainer import ErdTrainer
from reachlab.errors import InputError
from reachlab.protocols.tasks.erd import FEWEST_TRIALS
from reachlab.signals.muscle import clean_trials
from reachlab.signals.rsquared import BINS, EPOCH_SECONDS
from reachlab.signals.ticks import to_ticks


def calibrate(request: CalibrationRequest, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    progress(0.0, "Reading the runs")
    runs, labels, warnings = _read(request)
    electrodes, channels, like, notes = choose_electrodes(request, runs, arms=())
    warnings += notes
    progress(0.2, "Rejecting trials with muscle activity")
    data = class_training_set(
        runs, labels, channels, request.most_folds, electrodes.derivation(channels)
    )
    data, rejected = _clean_pairs(data, runs, electrodes, request)
    trainer = ErdTrainer(data, like, electrodes.info.pick(channels).channels)
    if len(trainer.trials) < FEWEST_TRIALS:
        raise InputError(
            f"Only {len(trainer.trials)} trials are clean and have their reference period, from 3 "
            f"to 1 s before the cue. The r² map needs {FEWEST_TRIALS}, and better 50. Add runs."
        )
    progress(0.5, "Computing the r² map")
    found = trainer.map(data.folds)
    usual = Selection.read(like.parameters) if like else found.proposal
    selection = choosing.answered(found, usual, request.choices)
    proposed = selection == found.proposal
    changes = _held_out(trainer) if proposed else found.changes(selection)
    finding = map_finding(selection, changes, found.p(selection, request.seed), proposed)
    simulated = any(run.recording.info.simulated for run in runs)
    decoder = trainer.fit(data.folds, selection)
    progress(0.7, "Drawing the map")
    warnings += cautions(request, found, selection, finding, labels)
    pictures = map_pictures(found, selection, trainer.trials, rejected)
    figures = {
        "trials": finding.trials,
        "rejected": rejected,
        "erd": finding.value,
        "p": finding.p,
        "confident": finding.above_chance,
        "proposal": asdict(found.proposal),
        "selection": asdict(selection) | {"r_squared": abs(found.r_squared_of(selection)).tolist()},
        "alpha_hz": decoder.parameters["alpha_hz"],
        "map": {"channels": channels, "bands": BINS, "signed_r_squared": found.r_squared.tolist()},
    }
    result = CalibrationResult(
        "erd",
        None,
        channels,
        decoder.importance,
        simulated,
        tuple(warnings),
        findings=(finding,),
        figures=figures,
        blocks=tuple(pictures) if request.pictures else (),
        choices=choosing.offer(found, selection),
    )
    return replace(decoder, simulated=simulated, derivation=data.derivation), result


def _read(request: CalibrationRequest) -> tuple[list[LabelledRun], tuple[str, ...], list[str]]:
    recordings, warnings = open_requested(request)
    runs, labels = label_classes(recordings, request.events, request.window)
    if request.window and request.window[0] < 0:
        raise InputError("The imagery follows its cue. Let --window begin at 0 or later.")
    if not labels:
        raise InputError(
            f"There are no trials of imagery. {describe_events(recordings)}. Name the event that "
            "cues it, as in --event 769=left --window 0,4."
        )
    shortest = to_ticks(EPOCH_SECONDS) + 1
    runs = [
        replace(run, trials=tuple(t for t in run.trials if t.stop - t.start > shortest))
        for run in runs
    ]
    if not any(run.trials for run in runs):
        raise InputError(
            f"The r² map needs trials of more than {EPOCH_SECONDS:g} s. Give a longer --window, "
            "as in --window 0,4."
        )
    runs, notes = with_trials(runs)
    return runs, labels, warnings + notes


def _clean_pairs(
    data: TrainingSet,
    runs: Sequence[LabelledRun],
    electrodes: Electrodes,
    request: CalibrationRequest,
) -> tuple[TrainingSet, int]:
    """The trials that the muscle rule keeps, each after its reference; and how many it does not."""
    before = [references(run, request.window) for run in runs]
    names = electrodes.measured("eeg")
    power = [muscle_power(run, own, names) for run, own in zip(runs, before, strict=True)]
    clean = clean_trials(np.concatenate(power))
    by_run = np.split(clean, np.cumsum([len(each) for each in power])[:-1])
    paired = []
    for run, own, kept in zip(data.runs, before, by_run, strict=True):
        whole = kept & [reference.start >= 0 for reference in own]
        trials = chain.from_iterable(compress(zip(own, run.trials, strict=True), whole))
        folds = np.repeat(np.array(run.folds)[whole], 2).tolist()
        paired.append(replace(run, trials=tuple(trials), folds=tuple(folds)))
    return replace(data, runs=tuple(paired)), int((~clean).sum())


def _held_out(trainer: ErdTrainer) -> Floats:
    """Each trial's change, at the place and band that the other folds would propose."""
    folds = {trial.fold for trial in trainer.trials}
    return np.concatenate(
        [
            trainer.map({fold}).changes(trainer.map(folds - {fold} or folds).proposal)
            for fold in folds
        ]
    )
