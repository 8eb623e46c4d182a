"""A participant's page: are they above chance, are they improving, and can the data be trusted?"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reachlab.analysis.classes.classification import classify_sessions
from reachlab.analysis.classes.section import class_section
from reachlab.analysis.figures import accuracy
from reachlab.analysis.pages import findings, wording
from reachlab.analysis.pages.blocks import Block, Card, Cards, Page, Picture, Section, Table, Text
from reachlab.analysis.results import p_text, telling_kind
from reachlab.analysis.review.participant import ParticipantResult
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.statistics import FEWEST_FOR_TREND, Trend
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.verdicts import WHEN
from reachlab.decoders.base import Progress
from reachlab.storage.participants import Participant

_CONCERNS_IN_SUMMARY = 2
_TRENDS = {"improving": "↗ Improving", "declining": "↘ Declining", "unclear": "No clear change"}


def participant_page(result: ParticipantResult, progress: Progress = silent) -> Page:
    sessions = result.sessions.values()
    facts = [wording.counted(len(sessions), "session")]
    # Someone made by an import or a command line has only the defaults, which nobody stated.
    if (details := result.details) and details != Participant(id=details.id):
        facts += [f"{details.arm} arm {details.arm_is}", " ".join(details.condition.split())]
    sections = (
        Section("Summary", tuple(_summary(result))),
        *_classes(result, progress),
        *findings.task_sections([*result.counted.values()], by_person=False),
        Section("Data quality", tuple(_quality(result))),
        wording.methods({session.folder.name: session for session in sessions}),
    )
    subtitle = " · ".join(filter(None, [*facts, wording.provenance(sessions)]))
    return Page(result.name, subtitle, result.simulated, sections)


def _classes(result: ParticipantResult, progress: Progress) -> Iterator[Section]:
    offline = [each.folder for each in result.counted.values() if "offline" in each.by_mode]
    two_arms = [folder for folder in offline if len(StoredSession(folder).record.arms) == 2]
    if len(two_arms) > 1:
        found = classify_sessions(two_arms, progress=progress)
        same = len(found.sessions) == len(offline)
        yield class_section(found, result.overall["offline"] if same else None)


def answers(result: ParticipantResult) -> tuple[Card, Card, Card]:
    return _above_chance(result), _improving(result), _trusted(result)


def _above_chance(result: ParticipantResult) -> Card:
    question, kind = "Above chance?", telling_kind(result.overall)
    if not kind and result.latest:
        card = wording.finding_card(result.latest.findings[0])
        return replace(card, title=question, meaning=f"{card.title}, in the latest session")
    if not kind:
        return Card(question, "", "", "Not known yet", "neutral", "No trial has been scored.")
    score = result.overall[kind]
    card = wording.score_card(kind, score)
    return Card(
        question, WHEN[kind].capitalize(), card.figure, card.verdict, card.tone, card.sentence
    )


def _improving(result: ParticipantResult) -> Card:
    question, kind = "Improving?", telling_kind(result.trends)
    if result.latest and not telling_kind(result.overall):
        return findings.course(question, result.with_findings)
    if not kind:
        needs = f"A trend needs {FEWEST_FOR_TREND} sessions with the same kind of run."
        return Card(question, "", "", "Too early to say", "neutral", needs)
    trend = result.trends[kind]
    return Card(
        question,
        WHEN[kind].capitalize(),
        f"{100 * trend.slope:+z.1f}",
        _TRENDS[trend.direction],
        "neutral" if trend.direction == "unclear" else "good" if trend.slope > 0 else "warning",
        f"Percentage points a session, over {trend.sessions} sessions (95% interval "
        f"{_points(trend)}; {p_text(trend.p)}).",
    )


def _trusted(result: ParticipantResult) -> Card:
    question, checks = "Can the data be trusted?", "Signal, files, faults, eyes and muscles"
    sessions = result.counted.values()
    if not (sessions or result.concerns):
        return Card(question, checks, "", "Not known yet", "neutral", "There is no session.")
    unchecked = Counter(name for session in sessions for name in session.unchecked)
    gaps = ", ".join(f"{name} in {wording.counted(n, 'session')}" for name, n in unchecked.items())
    gaps = gaps and f" Not checked: {gaps}."
    if not result.concerns:
        sentence = f"No check gave cause for doubt.{gaps}"
        return Card(question, checks, "", "✓ No concern found", "good", sentence)
    doubted = sum(bool(session.trust.concerns) for session in sessions)
    sentence = f"{wording.counted(len(result.concerns), 'concern')}, listed below"
    sentence += f", in {doubted} of {wording.counted(len(sessions), 'session')}" * bool(doubted)
    return Card(question, checks, "", "⚠ Read with care", "warning", f"{sentence}.{gaps}")


def _points(trend: Trend) -> str:
    return "{:+z.1f} to {:+z.1f}".format(*(100 * end for end in trend.interval))


def _summary(result: ParticipantResult) -> Iterator[Block]:
    yield Text(result.sentence, "lead")
    yield Cards(answers(result))
    yield from wording.warnings(result.concerns, _CONCERNS_IN_SUMMARY)
    if result.overall:
        yield Picture(
            "Accuracy by session",
            accuracy.by_session(
                {kind: result.scores(kind) for kind in result.overall}, result.trends
            ),
            "Bars are 95% intervals. Assisted runs are scored on the decoder alone, never on what "
            "the help achieved on the screen.",
        )
        yield Table(
            "All sessions together",
            ("Runs", *wording.SCORE_HEADINGS, "Test", "Verdict", "Trend (points a session)"),
            tuple(
                (
                    kind.capitalize(),
                    *wording.score_cells(score),
                    p_text(score.p),
                    wording.verdict(score),
                    f"{100 * t.slope:+z.1f} ({_points(t)})"
                    if (t := result.trends.get(kind))
                    else wording.NONE,
                )
                for kind, score in result.overall.items()
            ),
        )
    if result.sessions:
        yield _sessions(result)
    if result.overall:
        yield wording.wilcoxon_table(result)
    if result.details and result.details.notes:
        yield from (Text("Notes", "heading"), Text(result.details.notes))


def _sessions(result: ParticipantResult) -> Table:
    rows = []
    for number, session in result.sessions.items():
        name = session.folder.name + "\nsimulated, left out" * (number not in result.counted)
        name += "\nno scored trials" * (not (session.by_mode or session.findings))
        cells = [name, wording.day(session.started)]
        if result.latest:
            headline = session.findings[:1]
            told = [f"{each.title}: {wording.finding_cell(each)}" for each in headline]
            cells += [session.protocol, *(told or [wording.NONE])]
        for kind in result.overall:
            score = session.by_mode.get(kind)
            cells.append(
                f"{score.accuracy:.0%} of {score.trials}{' ✓' * score.above_chance}\n"
                f"{wording.interval(score)}; chance {score.chance:.0%}"
                if score
                else wording.NONE
            )
        rows.append(tuple(cells))
    return Table(
        "Sessions",
        (
            "Session",
            "Date",
            *("Protocol", "Result") * bool(result.latest),
            *(kind.capitalize() for kind in result.overall),
        ),
        tuple(rows),
        "Accuracy and trials, then the 95% interval and chance. ✓ marks above chance.",
        links=tuple(str(session.folder) for session in result.sessions.values()),
    )


def _quality(result: ParticipantResult) -> Iterator[Block]:
    yield from wording.warnings(result.concerns)
    sessions = result.sessions.values()
    yield Table(
        "Signal quality, interruptions and notes",
        ("Session", "Signal", "Interruptions", "Excluded trials", "Notes"),
        tuple(
            (
                session.folder.name,
                wording.signal_quality(session.trust),
                wording.interruptions(session.trust),
                str(session.trust.excluded),
                session.notes,
            )
            for session in sessions
        ),
        links=tuple(str(session.folder) for session in sessions),
    )
