"""A session's page."""

from collections.abc import Iterator, Sequence

from reachlab.analysis.classes.classification import classify_session
from reachlab.analysis.classes.section import class_section
from reachlab.analysis.figures import accuracy
from reachlab.analysis.kinematics.blocks import RUN_HEADINGS
from reachlab.analysis.pages import evaluation, wording
from reachlab.analysis.pages.blocks import (
    Block,
    Cards,
    ListedTrial,
    Page,
    Picture,
    Section,
    Table,
    Text,
)
from reachlab.analysis.pages.trial import cue_name, outcome_name
from reachlab.analysis.paradigms.base import review_of
from reachlab.analysis.results import KINDS, Score, SessionResult
from reachlab.analysis.review.held_out import held_out
from reachlab.analysis.review.movement import grouped
from reachlab.analysis.review.participant import ParticipantResult
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.trials import ReviewedTrial, by_kind, reviewed_trials, score_trials
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.parts import run_title
from reachlab.storage.exclusions import exclusion_log

_CONCERNS_IN_SUMMARY = 3


def session_summary(result: SessionResult) -> Page:
    """What can be shown before the EEG has been read."""
    return _page(result, [_summary(result, _run_scores(result, []))], ())


def session_page(result: SessionResult, so_far: ParticipantResult, progress: Progress) -> Page:
    """`so_far` holds the participant's sessions up to this one."""
    session = StoredSession(result.folder)
    if session.has_own_review:
        own = (_summary(result, _run_scores(result, [])), *review_of(session, progress).sections)
        return _page(result, [*own, *_closing(session, result)], ())
    trials = reviewed_trials(session, held_out(session, part_of(progress, 0, 6)))
    kinds = by_kind(trials)
    run_scores = _run_scores(result, kinds.get("offline", []))
    sections = [_summary(result, run_scores)]
    if kinds:
        sections += [
            evaluation.accuracy_section(result, kinds, so_far),
            evaluation.movement_section(session, kinds, part_of(progress, 1, 6)),
            evaluation.brain_section(session, result, kinds, part_of(progress, 1, 3)),
        ]
    if "offline" in kinds and len(session.record.arms) == 2:
        found = classify_session(session, progress=part_of(progress, 4, 6))
        sections.append(class_section(found, result.by_mode.get("offline")))
    progress(0.9, "Laying out the page")
    sections += _closing(session, result)
    listed = tuple(
        ListedTrial(
            t.run.number, t.run.record.file, t.number, cue_name(t), outcome_name(t), t.excluded
        )
        for t in trials
    )
    return _page(result, sections, listed)


def _closing(session: StoredSession, result: SessionResult) -> list[Section]:
    quality = Section("Data quality", tuple(_quality(session, result)))
    return [quality, wording.methods({result.folder.name: result})]


def _page(result: SessionResult, sections: list[Section], trials: tuple[ListedTrial, ...]) -> Page:
    facts = (result.protocol, wording.day(result.started), wording.provenance([result]))
    title = f"{result.participant}, {result.folder.name}"
    return Page(title, " · ".join(facts), result.simulated, tuple(sections), trials)


def _run_scores(result: SessionResult, offline: Sequence[ReviewedTrial]) -> dict[int, Score]:
    """By the run's number. Offline runs get their held-out trials' score."""
    live = {
        number: run.score
        for number, run in enumerate(result.runs, 1)
        if run.score and (run.mode != "offline" or result.has_own_review)
    }
    runs = grouped(offline, lambda each: each.run.number)
    return live | {number: score_trials(own, result.seed) for number, own in runs.items()}


def _summary(result: SessionResult, run_scores: dict[int, Score]) -> Section:
    blocks: list[Block] = [Text(result.sentence, "lead")]
    if result.by_mode:
        blocks.append(Cards(tuple(wording.score_card(*item) for item in result.by_mode.items())))
    if result.findings:
        blocks.append(Cards(tuple(map(wording.finding_card, result.findings))))
    blocks += wording.warnings(result.trust.concerns, _CONCERNS_IN_SUMMARY)
    if result.by_mode:
        blocks.append(
            Picture(
                "Accuracy over trial time",
                accuracy.over_time(result.by_mode),
                "At any one moment, guessing stays in the grey area 95% of the time.",
            )
        )
    by_run: dict[str, dict[int, Score]] = {kind: {} for kind in KINDS}
    rows = []
    keys = [key for key in RUN_HEADINGS if any(key in run.figures for run in result.runs)]
    for number, run in enumerate(result.runs, start=1):
        score = run_scores.get(number)
        if score and run.counts and run.mode in KINDS and not result.has_own_review:
            by_run["sham" if run.sham else run.mode][number] = score
        cells = wording.score_cells(score) if score else (str(run.trials), *[wording.NONE] * 3)
        mode = run_title(run.mode, run.kind, run.assistance)
        if keys or (result.has_own_review and not run_scores):
            own = (f"{run.figures[k]:z.2f}" if k in run.figures else wording.NONE for k in keys)
            cells = (cells[0], *own)
        length = "{}:{:02}".format(*divmod(round(run.seconds), 60))
        ratings = (f"{scale} {value} of 9" for scale, value in run.ratings.items())
        rows.append(
            (str(number), mode, length, *cells, "; ".join(filter(None, (run.note, *ratings))))
        )
    if drawn := {kind: own for kind, own in by_run.items() if own}:
        blocks.append(Picture("Accuracy by run", accuracy.by_run(drawn), "Bars are 95% intervals."))
    if rows:
        scored = (
            *wording.SCORE_HEADINGS[: len(cells) - len(keys)],
            *(RUN_HEADINGS[k] for k in keys),
        )
        headings = ("Run", "Kind", "Min:s", *scored, "Note")
        blocks.append(Table("Runs", headings, tuple(rows)))
    if result.notes:
        blocks += [Text("Notes", "heading"), Text(result.notes)]
    return Section("Summary", tuple(blocks))


def _quality(session: StoredSession, result: SessionResult) -> Iterator[Block]:
    record, trust = session.record, result.trust
    yield from wording.warnings(trust.concerns) or [Text("No check gave cause for concern.")]
    settings = record.montage.settings
    facts = [
        ("Signal", wording.signal_quality(trust)),
        ("Electrodes left out", ", ".join(settings.excluded) or "none"),
        ("Electrodes interpolated", ", ".join(settings.interpolated) or "none"),
        ("Interruptions", wording.interruptions(trust)),
        ("Trials excluded", str(trust.excluded)),
    ]
    timing = record.timing.measurements if record.timing else ()
    facts += [("Timing", each.sentence) for each in timing]
    if unchecked := [*result.unchecked, *["timing"] * (not timing)]:
        facts.append(("Not checked", ", ".join(unchecked)))
    yield Table("Checks", ("Check", "Finding"), tuple(facts))
    faults: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for number, run in enumerate(record.runs, start=1):
        for verdict in run.quality:
            if verdict.status != "good":
                reason = verdict.reasons[0].split(". ")[0] if verdict.reasons else ""
                faults.setdefault((verdict.status, verdict.name), []).append((number, reason))
    if faults:
        rows = tuple(
            (name, status, ", ".join(str(number) for number, _ in found), found[0][1])
            for (status, name), found in sorted(faults.items())
        )
        yield Table("Electrodes that were not good", ("Electrode", "State", "Runs", "Why"), rows)
    try:
        log = exclusion_log(session.folder)
    except InputError:
        return
    if log:
        yield Table(
            "Log of exclusions",
            ("When", "File", "Trial", "Action", "Reason"),
            tuple(
                (e.time[:16].replace("T", " "), e.file, str(e.trial), e.action, e.reason)
                for e in log
            ),
            "The recordings are unchanged.",
        )
