"""What a pursuit session shows, and what several show together."""

from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.kinematics.blocks import correlation_finding, correlation_table, run_figures
from reachlab.analysis.kinematics.eyes import eye_warnings
from reachlab.analysis.kinematics.stored import telling_exclusions
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table, Text
from reachlab.analysis.paradigms.base import Review
from reachlab.analysis.paradigms.pursuit import figures, tables
from reachlab.analysis.paradigms.pursuit.measures import Decoding
from reachlab.analysis.paradigms.pursuit.outcome import Outcome, outcome_of
from reachlab.analysis.paradigms.pursuit.tables import step_name
from reachlab.analysis.paradigms.pursuit.trials import QUANTITIES
from reachlab.analysis.results import Finding, SessionResult
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress

_METHOD = (
    "After Mondini 2019, chapter 4. The EEG is corrected for the eyes, and its potentials from "
    "0.18 to 1.5 Hz over the last 300 ms feed a PLS regression and a Kalman filter. "
    "r is Pearson's, between the decoded and the tracked hand and never the displayed one. Runs "
    "without EEG control are cross-validated, and the others count as they were decoded at the "
    "time. A shuffle gives each snake another's movement, and each p allows for the steps of "
    "control that were tried. The eye channels are decoded before and after their correction. In "
    "the JSON, a run's accuracy is the share of snakes in which the decoded hand went with the "
    "real one more than against it."
)


@telling_exclusions
def review(session: StoredSession, progress: Progress) -> Review:
    outcome = outcome_of(session, progress)
    if not outcome.conditions:
        return Review(f"No movement could be decoded. {outcome.problem}", method=_METHOD)
    positions = {share: own.quantities["Position"] for share, own in outcome.conditions.items()}
    doubts = [
        f"With {step_name(share)}: {warning}"
        for share, found in positions.items()
        for warning in eye_warnings(
            found.result, found.corrected_eyes or found.eyes, corrected=bool(found.corrected_eyes)
        )
    ]
    return Review(
        _verdict(outcome, positions),
        tuple(_findings(outcome)),
        tuple(_sections(session, outcome)),
        _METHOD,
        outcome.scores,
        {n: run_figures("position", (d.result, d.eyes)) for n, d in outcome.by_run.items()},
        checked=("eyes",) if all(found.eyes for found in positions.values()) else (),
        concerns=(*doubts[-1:], *outcome.warnings),
        maybe_not_brain=bool(doubts),
    )


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    """A study is tested over each participant's last session, and one participant over all."""
    several = len({session.participant for session in sessions}) > 1
    unit, kept = "participants" if several else "sessions", {}
    for index, session in enumerate(sessions):
        outcome = outcome_of(StoredSession(session.folder), part_of(progress, index, len(sessions)))
        if outcome.conditions:
            kept[session.participant if several else str(index)] = outcome
    if len(kept) < 2:
        return []
    rows: dict[str, list[Decoding]] = {}
    for outcome in kept.values():
        for name, found in _decodings(outcome):
            rows.setdefault(name, []).append(found)
    blocks = [_mean_table(rows, unit), tables.filter_table(rows, unit)]
    located = [each.origins for each in kept.values() if each.origins and each.origins.ratios]
    if len(located) > 1:
        blocks.append(tables.pooled_region_table(located, unit))
    return [Section("Pursuit", tuple(blocks))]


def _verdict(outcome: Outcome, positions: dict[int, Decoding]) -> str:
    share = max(positions)
    result = positions[share].result
    when = f"with {share}% of the control from the EEG" if share else "while the hand steered"
    verb = "was decoded above" if result.above_chance else "could not be decoded above"
    sentence = (
        f"The hand's position {verb} its shuffled level {when} (r = {result.overall:z.2f} "
        f"against {result.chance:z.2f})."
    )
    if outcome.origins and (place := outcome.origins.places.get("Velocity")):
        sentence += (
            f" The velocity's source is strongest in the {place.side} {place.region} region."
        )
    return sentence


def _findings(outcome: Outcome) -> Iterator[Finding]:
    share = max(outcome.conditions)
    shown = [("position_r", share, "Position"), ("velocity_r", share, "Velocity")]
    if share and 0 in outcome.conditions:
        shown.append(("offline_position_r", 0, "Position"))
    for key, step, name in shown:
        found = outcome.conditions[step].quantities[name]
        how = "as it ran" if step else "cross-validated"
        title, meaning = f"{name}, {step_name(step)}", f"Decoded against the real hand; {how}"
        compared = found.result, found.eyes
        yield correlation_finding(key, title, meaning, compared, found.corrected_eyes)


def _decodings(outcome: Outcome) -> Iterator[tuple[str, Decoding]]:
    for name in QUANTITIES:
        for share, own in outcome.conditions.items():
            if name in own.quantities:
                yield f"{name}, {step_name(share)}", own.quantities[name]


def _sections(session: StoredSession, outcome: Outcome) -> Iterator[Section]:
    rows = dict(_decodings(outcome))
    aborted = sum(run.record.facts.get("aborted", 0) for run in session.runs if run.record.counts)
    correlations: list[Block] = [
        Picture(
            "From the hand to the EEG",
            figures.by_share(outcome.conditions),
            "The eyes follow the snake, so uncorrected eye channels are expected to do well. What "
            "matters is how little they tell once corrected, as the decoder's EEG is.",
        ),
        Text(
            f"Snakes aborted for a broad artefact and repeated: {aborted}. Calibration snakes not "
            f"learnt from, for their amplitude, power or kurtosis: {outcome.rejected}.",
            "small",
        ),
    ]
    for quantity in QUANTITIES:
        own = {
            step_name(share): found
            for share, condition in outcome.conditions.items()
            if (found := condition.quantities.get(quantity))
        }
        compared = {name: (found.result, found.eyes) for name, found in own.items()}
        left = {name: found.corrected_eyes for name, found in own.items()}
        correlations += [correlation_table(quantity, compared, True, left)] * bool(own)
    yield Section("Correlation", tuple(correlations))
    filtering = tables.filter_table({name: [found] for name, found in rows.items()})
    example, dependence = outcome.pictures
    sizes = tables.size_table(outcome.conditions)
    yield Section("Movement", (example, sizes, filtering, dependence))
    if origins := outcome.origins:
        ratios, p = np.array(origins.ratios), np.array(origins.region_p)
        regions = [tables.region_table(ratios, p, "from the shuffles")] if origins.ratios else []
        yield Section("Sources", (*origins.blocks, *regions))


def _mean_table(rows: dict[str, list[Decoding]], unit: str) -> Table:
    def mean(values: list[float]) -> str:
        if len(values) < 2:
            return f"{values[0]:z.2f}" if values else "not tried"
        return f"{np.mean(values):z.2f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):.2f}"

    return Table(
        "Correlations",
        ("", unit.capitalize(), "r", "Shuffled, 95%", "Eyes alone", "Eyes, corrected"),
        tuple(
            (
                name,
                str(len(found)),
                mean([each.result.overall for each in found]),
                mean([each.result.limit for each in found]),
                mean([each.eyes.overall for each in found if each.eyes]),
                mean([each.corrected_eyes.overall for each in found if each.corrected_eyes]),
            )
            for name, found in rows.items()
        ),
        "Means with their standard errors. In a study, each participant's last session counts.",
    )
