"""How well the flicker that was looked at was recognised."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reachlab.analysis.accuracy import PERMUTATIONS, ClassOutcome, score
from reachlab.analysis.classes.blocks import confusion
from reachlab.analysis.pages.blocks import Section, Text
from reachlab.analysis.paradigms.base import Review, exclusion_concern
from reachlab.analysis.paradigms.ssvep.comparison import comparison
from reachlab.analysis.paradigms.ssvep.frames import Frames, frame_concerns, frame_table
from reachlab.analysis.paradigms.ssvep.sweep import Tally
from reachlab.analysis.results import Finding, p_text
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.recognition import Recognition

_METHOD = (
    "Each trial's flicker is cut into windows that lie side by side, and the decoder in use judged "
    "each as it ended; the last one decides the trial. The bound of chance is the thesis's: the "
    "least accuracy above the 99% interval of guessing, 30.27% for its 512 windows of four "
    "targets. It takes windows to be independent, so p-values come instead from shuffling whole "
    f"trials' cues {PERMUTATIONS:,} times within each run. The transfer rate is Wolpaw's, at one "
    "decision a window, and allows no time to shift the gaze. Eyes and muscles are not tried as "
    "other explanations, since this task is done by looking. After Mondini 2019, PhD thesis, "
    "University of Bologna, chapter 5."
)


def review(session: StoredSession, progress: Progress) -> Review:
    by_run = {r.number: own for r in session.runs if (own := _outcomes(r, session.excluded(r)))}
    if not by_run:
        return Review("No trial was completed, so there is nothing to score.", method=_METHOD)
    runs = [run for run in session.runs if run.number in by_run]
    settings = session.protocol.ssvep if session.protocol else Recognition()
    seed, every = session.record.seed, [each for own in by_run.values() for each in own]
    trials = score(every, seed)
    windows = _windows(every, settings.window_seconds, seed)
    frames = [Frames(run) for run in runs]
    try:
        kept = {run.record.file: [each.trial for each in by_run[run.number]] for run in runs}
        compared = comparison(session, kept, settings, progress)
    except InputError as error:
        compared = Section("Windows", (Text(str(error), "warning"),))
    concerns = frame_concerns(frames, session.record.simulated)
    with_all = [each for run in session.runs for each in _outcomes(run, ())]
    if excluded := len(with_all) - len(every):
        concerns.append(exclusion_concern(excluded, score(with_all, seed).sentence))
    told = "told" if trials.above_chance else "could not be shown to tell"
    return Review(
        f"The EEG {told} which target was looked at. {trials.sentence}",
        (Finding.of(trials, "accuracy", "Trials", "Decided by their last window"), *windows),
        (compared, Section("Targets", (confusion(every), frame_table(frames)))),
        _METHOD,
        run_scores={number: score(own, seed) for number, own in by_run.items()},
        run_figures={
            shown.number: _figures(_tally(own, settings.window_seconds)) | shown.figures
            for shown, own in zip(frames, by_run.values(), strict=True)
        },
        concerns=tuple(concerns),
    )


def _outcomes(run: SessionRun, excluded: Collection[int]) -> list[ClassOutcome]:
    """Each has a row for each of its windows, which marks the target that was decided."""
    if run.stored is None or not run.scored:
        return []
    noted = zip(run.stored.trials, run.stored.trial_events, strict=True)
    return [
        ClassOutcome(trial, run.number, 1.0 * np.equal.outer(event["windows"], trial.choices))
        for number, (trial, event) in enumerate(noted, 1)
        if event.get("windows") and number not in excluded
    ]


def _each_window(trials: Sequence[ClassOutcome]) -> list[ClassOutcome]:
    return [
        replace(each, scores=row[None], cue=each.trial.start)
        for each in trials
        for row in each.scores
    ]


def _tally(trials: Sequence[ClassOutcome], seconds: float) -> Tally:
    right = [window.right for window in _each_window(trials)]
    return Tally(sum(right), len(right), seconds, len(trials[0].trial.choices))


def _figures(tally: Tally) -> dict[str, float]:
    return {"window_accuracy": tally.accuracy, "bits_per_minute": tally.bits_per_minute}


def _windows(trials: Sequence[ClassOutcome], seconds: float, seed: int) -> tuple[Finding, Finding]:
    tally, shuffled = _tally(trials, seconds), score(_each_window(trials), seed)
    side = "reaches" if tally.accuracy >= tally.chance_bound else "is under"
    accuracy = Finding(
        "window_accuracy",
        "Windows",
        f"Every {seconds:g} s, as published",
        tally.accuracy,
        f"{tally.accuracy:.1%} of {tally.windows} windows were right, which {side} the bound of "
        f"chance, {tally.chance_bound:.2%}. With whole trials shuffled, {p_text(shuffled.p)}.",
        len(trials),
        chance=shuffled.chance,
        p=shuffled.p,
    )
    rate = Finding(
        "bits_per_minute",
        "Transfer rate",
        "With no time to shift the gaze",
        tally.bits_per_minute,
        f"{tally.bits_per_minute:.1f} bit/min, from {60 / seconds:.3g} decisions a minute among "
        f"{tally.choices} targets.",
        len(trials),
        form="{:.1f} bit/min",
    )
    return accuracy, rate
