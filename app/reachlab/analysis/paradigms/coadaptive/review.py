"""A co-adaptive session: the published figures of its windows, and tests of its whole trials."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from reachlab.analysis.classes.blocks import confusion, course
from reachlab.analysis.controls import control_warnings
from reachlab.analysis.figures.eeg import FEWEST_ON_SCALP, LEAST_R_SQUARED, scalp
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table
from reachlab.analysis.paradigms.base import Review, exclusion_concern
from reachlab.analysis.paradigms.coadaptive import figures
from reachlab.analysis.paradigms.coadaptive.learning import across
from reachlab.analysis.paradigms.coadaptive.rhythms import ALL, Rhythms
from reachlab.analysis.paradigms.coadaptive.summary import (
    Summary,
    summarise,
    trials_of,
    whole_trials,
)
from reachlab.analysis.paradigms.coadaptive.trials import (
    FeedbackTrial,
    WindowFigures,
    outcomes,
    window_figures,
)
from reachlab.analysis.results import Finding, Score, p_text
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.protocols.tasks.coadaptive import CONTROL, UPDATING, Coadaptive
from reachlab.signals.rsquared import BIN_NAMES
from reachlab.signals.setup.positions import flatten, placed

__all__ = ["across", "review"]

_METHOD = (
    "Every figure is of the decisions that were made during the session, by a classifier that had "
    "seen only earlier runs. A window is 2 s of EEG, and one ends every 0.5 s; those with an "
    "artefact are left out. The figures of windows follow Mondini 2019, chapter 3: they cover the "
    "updating runs since training last started over, and the targets that were reached with the "
    "start of those that were not. Their chance level comes from the confusion matrix, their "
    "interval is the adjusted Wald interval, and the transfer rate is Wolpaw's. Windows overlap, "
    "so that interval is too narrow, and only whole trials are tested: in all updating runs, with "
    "the cues shuffled within each run. A trial is decided by the sum of its windows' distances "
    "from the hyperplane. For a target, only the windows that the quickest possible reach takes "
    "are summed, since a trial that goes on until it succeeds would flatter chance."
)
_MAPS, _MANY_ARTEFACTS = 4, 0.1


def review(session: StoredSession, progress: Progress) -> Review:
    updating, control = trials_of(session, UPDATING), trials_of(session, CONTROL)
    tested = whole_trials(session, updating or control)
    if tested is None:
        return Review("No trial with feedback was finished, so there is nothing to judge yet.")
    summary = summarise(session, progress)
    runs = {run: list(own) for run, own in groupby([*updating, *control], lambda each: each.run)}
    windows = {number: window_figures(own) for number, own in runs.items()}
    controls = summary.rhythms.controls if summary.rhythms else {}
    not_brain = tuple(control_warnings(tested, controls))
    sections = (
        Section("Training", tuple(_runs(session, runs, windows))),
        Section("Windows", tuple(_windows(summary, updating))),
        Section("Rhythms", tuple(_maps(session, summary.rhythms))),
    )
    return Review(
        sentence=_verdict(tested, control),
        findings=tuple(_findings(session, summary, updating, control)),
        sections=tuple(section for section in sections if section.blocks),
        method=_METHOD,
        run_scores={n: s for n, own in runs.items() if (s := whole_trials(session, own))},
        run_figures={
            number: {
                "window_accuracy": own.accuracy,
                "window_chance": own.chance,
                "bits_per_minute": own.bits_per_minute,
            }
            for number, own in windows.items()
            if own
        },
        checked=tuple(controls),
        concerns=(
            *not_brain,
            *summary.concerns,
            *_artefacts([*updating, *control]),
            *_exclusions(session),
        ),
        maybe_not_brain=bool(not_brain),
    )


def _verdict(tested: Score, control: list[FeedbackTrial]) -> str:
    told = "were told apart" if tested.above_chance else "could not be told apart"
    reached = sum(each.trial.reached for each in control)
    end = f"In control, {reached} of {len(control)} targets were reached."
    return (
        f"The imagined left and right hand {told}. {tested.sentence} "
        f"{end if control else 'The control phase was not reached.'}"
    )


def _findings(
    session: StoredSession,
    summary: Summary,
    updating: list[FeedbackTrial],
    control: list[FeedbackTrial],
) -> Iterator[Finding]:
    if tested := whole_trials(session, updating):
        yield Finding.of(tested, "trial_accuracy", "Whole trials", "In all updating runs")
    if (own := summary.updating) and summary.course:
        yield Finding(
            "window_accuracy",
            "Windows",
            "The published measure; 2 s each",
            own.accuracy,
            f"{own.accuracy:.0%} of {own.windows} windows were right, where chance is "
            f"{own.chance:.0%}, and {summary.course.peak_accuracy:.0%} at the best moment of the "
            f"trial. The transfer rate is {own.bits_per_minute:.1f} bit/min.",
            summary.course.trials,
            chance=own.chance,
        )
    if tested := whole_trials(session, control):
        yield Finding.of(tested, "control_accuracy", "Control", "Setting off towards the target")


def _artefacts(trials: list[FeedbackTrial]) -> Iterator[str]:
    share = np.mean(np.concatenate([each.distances for each in trials]) == 0)
    if share > _MANY_ARTEFACTS:
        yield f"{share:.0%} of the windows had an artefact. They moved nothing, and are left out."


def _exclusions(session: StoredSession) -> Iterator[str]:
    for kind in (UPDATING, CONTROL):
        every = trials_of(session, kind, excluded_too=True)
        count = len(every) - len(trials_of(session, kind))
        if count and (with_all := whole_trials(session, every)):
            yield exclusion_concern(count, f"in the {kind} runs, {with_all.sentence}")


def _runs(
    session: StoredSession,
    trials: dict[int, list[FeedbackTrial]],
    windows: dict[int, WindowFigures | None],
) -> Iterator[Block]:
    runs = [(run.number, run.record.kind, windows.get(run.number)) for run in session.runs]
    rules = session.protocol.coadaptive if session.protocol else Coadaptive()
    yield Picture(
        "Run by run",
        figures.by_run([run for run in runs if session.runs[run[0] - 1].scored], rules),
        f"Control begins when the mean of {rules.control_runs} updating runs is above the upper "
        f"line, and training starts over when that of {rules.restart_runs} is below the lower.",
    )
    rows = []
    for number, kind, own in runs:
        if own is not None:
            cues = [each.trial.target for each in trials[number]]
            thresholds = session.runs[number - 1].record.facts.get("thresholds", ())
            rows.append(
                (
                    f"{number}, {kind}",
                    f"{cues.count('left')} : {cues.count('right')}",
                    *(f"{share:.0%}" for share in (own.accuracy, own.chance, own.fed_back)),
                    " : ".join(f"{threshold:.2f}" for threshold in thresholds),
                    f"{own.bits_per_minute:.1f}",
                )
            )
    headings = ("Run", "Cues", "Windows right", "Chance", "Moved the arm", "Thresholds", "bit/min")
    caption = "Pairs are left : right. Thresholds are distances from the hyperplane at a run's end."
    yield Table("How the training adapted", headings, tuple(rows), caption)


def _windows(summary: Summary, updating: list[FeedbackTrial]) -> Iterator[Block]:
    phases = {"Updating, since training": summary.updating, "Control": summary.control}
    rows = tuple(
        (
            name,
            str(own.windows),
            f"{own.accuracy:.1%}",
            "{:.1%} to {:.1%}".format(*own.interval),
            f"{own.chance:.1%}",
            f"{own.bits_per_minute:.1f}",
        )
        for name, own in phases.items()
        if own
    )
    if rows:
        yield Table(
            "The published figures",
            ("Runs", "Windows", "Accuracy", "Adjusted Wald, 95%", "Chance", "bit/min"),
            rows,
            "For comparing with the thesis. The interval takes overlapping windows to be "
            "independent, so one that clears chance proves nothing: the verdict uses whole trials.",
        )
    if own := summary.course:
        peak = f"the peak is {own.peak_accuracy:.0%} ({p_text(own.peak_p)})"
        yield course({"Each window, by its end": own}, f"Accuracy over trial time: {peak}")
        yield confusion(outcomes(updating), "Whole trials of the updating runs")


def _maps(session: StoredSession, rhythms: Rhythms | None) -> Iterator[Block]:
    maps = rhythms.r_squared if rhythms else {}
    places = placed([c for c in session.record.montage.channels if c.name in maps.get(ALL, ())])
    if len(places) < FEWEST_ON_SCALP:
        return
    values = {rows: np.array([own[name] for name in places]) for rows, own in maps.items()}
    bins = np.sort(np.argsort(-np.abs(values[ALL]).max(axis=0))[:_MAPS])
    yield Picture(
        "Where the hands differ: r² in the four strongest bins",
        scalp(
            np.array([flatten(place) for place in places.values()]),
            {rows: own[:, bins] for rows, own in values.items()},
            signed=True,
            unit="r², signed",
            titles=[BIN_NAMES[index] for index in bins],
            least=LEAST_R_SQUARED,
        ),
        "Blue is less power for the right hand than for the left. Imagery weakens the rhythm on "
        "the opposite side, so expect blue on the left and red on the right. The lower rows show "
        "what the feedback rewarded. The classifier chose those, so even noise gains there.",
    )
