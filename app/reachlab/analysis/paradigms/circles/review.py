"""What a circles session shows: its verdict, findings and concerns."""

from collections.abc import Iterator
from dataclasses import replace

from threadpoolctl import threadpool_limits

from reachlab.analysis.kinematics.blocks import correlation_finding, correlation_table, run_figures
from reachlab.analysis.kinematics.eyes import eye_warnings
from reachlab.analysis.kinematics.stored import telling_exclusions
from reachlab.analysis.pages.blocks import Section
from reachlab.analysis.paradigms.base import Review
from reachlab.analysis.paradigms.circles import sections
from reachlab.analysis.paradigms.circles.analysis import Analysis
from reachlab.analysis.paradigms.circles.grand_average import across
from reachlab.analysis.paradigms.circles.live import score_live
from reachlab.analysis.paradigms.circles.maps import hertz
from reachlab.analysis.paradigms.circles.reading import Recorded, read_trials
from reachlab.analysis.paradigms.circles.shuffling import FEWEST_TRIALS
from reachlab.analysis.results import LEVEL, Finding, p_text
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.sources import Head, head_model
from reachlab.decoders.base import Progress
from reachlab.errors import InputError

__all__ = ["across", "doubts", "review"]

_MOST_REJECTED = 0.6
_METHOD = (
    "After Almeida (2017). The hand's turning points cut each circling trial into cycles, whose "
    "quarters are warped to one length. The EEG has the average reference, and is filtered "
    "forwards and backwards, so no figure but the live one says what feedback could achieve. Five "
    "folds hold out consecutive trials. Each of 299 shuffles turns every trial by a random phase, "
    "and repeats all fitting and averaging. Every p allows for the bands or electrodes that were "
    "tried, and for there being three questions: SPoC, potentials and power."
)


@telling_exclusions
def review(session: StoredSession, progress: Progress) -> Review:
    with threadpool_limits(1):
        try:
            recorded = read_trials(session, part_of(progress, 0, 3, "Reading the runs"))
        except InputError as error:
            return Review(f"This session cannot be analysed. {error}")
        analysis = Analysis(recorded, session.record.seed)
        counts = {trial.run: {"cycles": 0.0} for trial in recorded.moves}
        for trial in analysis.moves:
            counts[trial.run]["cycles"] += len(trial.marks)
        found = Review(
            f"Only {len(analysis.moves)} circling trials have a clean cycle, and the analysis "
            f"needs {FEWEST_TRIALS}.",
            sections=(Section("Cycles", tuple(sections.cycle_blocks(recorded))),),
            method=_METHOD,
            run_figures=counts,
            concerns=(*recorded.warnings, *_losses(recorded)),
        )
        if len(analysis.moves) >= FEWEST_TRIALS:
            found = _with_results(found, analysis, session, progress)
        return _with_live(found, session, recorded)


def _with_results(
    found: Review, analysis: Analysis, session: StoredSession, progress: Progress
) -> Review:
    head, concerns = None, found.concerns
    try:
        head = head_model(analysis.recorded.channels, session.head_model)
    except InputError as error:
        concerns += (f"No source was located. {error}",)
    part_of(progress, 1, 3, "Fitting SPoC to the cycles and to their shuffles")
    findings = tuple(_findings(analysis, head))
    doubted = tuple(doubts(analysis))
    part_of(progress, 2, 3, "Drawing")
    return replace(
        found,
        sentence=_verdict(analysis, head),
        findings=findings,
        sections=(
            Section("SPoC", tuple(sections.spoc_blocks(analysis, head))),
            Section("Potentials", tuple(sections.potential_blocks(analysis, head))),
            Section("Spectra", tuple(sections.spectrum_blocks(analysis))),
            *found.sections,
        ),
        checked=("eyes",) * bool(analysis.recorded.eye_names)
        + ("muscles",) * bool(analysis.muscles),
        concerns=doubted + concerns,
        maybe_not_brain=bool(doubted),
    )


def _with_live(found: Review, session: StoredSession, recorded: Recorded) -> Review:
    live = score_live(session, recorded.eye_names)
    if live is None:
        return found
    table = correlation_table("Decoded against tracked velocity", {"Live": live.compared}, True)
    doubted = tuple(eye_warnings(*live.compared))
    return replace(
        found,
        sections=(*found.sections, Section("Live", (table,))),
        run_figures=found.run_figures
        | {n: run_figures("velocity", own) for n, own in live.by_run.items()},
        concerns=(*doubted, *found.concerns),
        maybe_not_brain=found.maybe_not_brain or bool(doubted),
    )


def _findings(analysis: Analysis, head: Head | None) -> Iterator[Finding]:
    meaning = f"Power at {hertz(analysis.band)} against the hand's direction; held-out trials"
    spoc = correlation_finding("spoc_r", "SPoC", meaning, analysis.compare(analysis.band))
    if head is not None and spoc.above_chance:
        source = f" Its source is {analysis.source(head).place.words}."
        spoc = replace(spoc, sentence=spoc.sentence + source)
    yield spoc
    meaning = "Against the hand's place on the circle; held-out cycles"
    yield correlation_finding("potentials_r", "Slow potentials", meaning, analysis.potentials)
    if contrast := analysis.contrast:
        channel, band = deepest = contrast.deepest
        change, p = 10 ** (float(contrast.change[deepest]) / 10) - 1, float(contrast.p[deepest])
        verdict = "is beyond" if p < LEVEL else "cannot be told from"
        yield Finding(
            "power_change",
            "Circling against rest",
            "The largest fall of power, over electrodes and bands",
            change,
            f"Power at {hertz(contrast.bands[band])} changes by {change:+.0%} at "
            f"{analysis.recorded.channels[channel].name}, over {contrast.trials[0]} circling and "
            f"{contrast.trials[1]} resting trials. That {verdict} chance ({p_text(p)}).",
            sum(contrast.trials),
            "{:+.0%}",
            p=p,
        )


def _verdict(analysis: Analysis, head: Head | None) -> str:
    rhythm, slow = analysis.compare(analysis.band)[0], analysis.potentials[0]
    if not (rhythm.above_chance or slow.above_chance):
        return "Neither the rhythms nor the slow potentials follow the circle better than chance."
    first = "No rhythm follows the hand's direction better than chance."
    if rhythm.above_chance:
        place = head and analysis.source(head).place
        first = f"Power at {hertz(analysis.band)} follows the hand's direction" + (
            f", from a {place.side} {place.region} source." if place else "."
        )
    second = "follow the circle" if slow.above_chance else "do not follow it better than chance"
    return f"{first} The slow potentials {second}."


def doubts(analysis: Analysis) -> Iterator[str]:
    """A control explains a result if it beats its shuffled level by at least half as much."""
    spoc, eyes = analysis.compare(analysis.band)
    remedy = "Ask the participant to keep their eyes on the cross, and hide the arm from view."
    for name, result, source, control, advice in (
        ("SPoC", spoc, "the eye channels", eyes, remedy),
        (
            "the slow potentials",
            analysis.potentials[0],
            "the eye channels",
            analysis.potentials[1],
            remedy,
        ),
        ("SPoC", spoc, "the muscle band", analysis.muscles, "Ask them to relax neck and jaw."),
    ):
        if control is not None and any(eye_warnings(result, control)):
            yield (
                f"From {source} alone r is {control.overall:.2f}, against {result.overall:.2f} "
                f"for {name}, so that result may not come from the brain. {advice}"
            )


def _losses(recorded: Recorded) -> Iterator[str]:
    reasons = [reason for trial in recorded.moves for reason in trial.reasons]
    if sum(bool(trial.refusal) for trial in recorded.moves) > len(recorded.moves) / 4:
        yield from sections.refusals(recorded)
    if (rejected := sum(map(bool, reasons))) > _MOST_REJECTED * len(reasons):
        yield f"{rejected} of {len(reasons)} cycles were rejected. The tab Cycles says why."
