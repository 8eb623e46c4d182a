"""A study's page: each participant's three answers, side by side."""

from collections.abc import Iterator, Sequence

from reachlab.analysis.figures import accuracy
from reachlab.analysis.pages import findings, wording
from reachlab.analysis.pages.blocks import Block, Page, Picture, Section, Table, Text
from reachlab.analysis.pages.participant import answers
from reachlab.analysis.results import KINDS, SessionResult, telling_kind
from reachlab.analysis.review.participant import ParticipantResult, StudyResult
from reachlab.analysis.review.statistics import wilcoxon


def study_page(result: StudyResult) -> Page:
    people = result.participants
    sessions = {f"{p.name}, {s.folder.name}": s for p in people for s in p.sessions.values()}
    concerns = [f"{person.name}: {concern}" for person in people for concern in person.concerns]
    quality = wording.warnings(concerns) or [Text("No check gave cause for concern.")]
    facts = [wording.counted(len(people), "participant"), wording.provenance(sessions.values())]
    simulated = bool(sessions) and all(session.simulated for session in sessions.values())
    sections = (
        Section("Summary", tuple(_summary(result))),
        *findings.task_sections(_counted_sessions(people), by_person=True),
        Section("Data quality", tuple(quality)),
        wording.methods(sessions),
    )
    return Page(f"Study: {result.folder.name}", " · ".join(facts), simulated, sections)


def _counted_sessions(people: Sequence[ParticipantResult]) -> list[SessionResult]:
    real = [person for person in people if not person.simulated and person.sessions]
    return [session for person in real or people for session in person.counted.values()]


def _summary(result: StudyResult) -> Iterator[Block]:
    people = result.participants
    yield Text(result.sentence, "lead")
    if result.withdrawn:
        yield Text(
            f"Left out after withdrawing: {wording.counted(result.withdrawn, 'participant')}."
        )
    if not people:
        return
    yield Table(
        "Participants",
        ("Participant", "Condition", "Sessions", "Result", "Verdict", "Trend", "Data"),
        tuple(map(_row, people)),
        "Each person is tested alone, so up to 1 in 20 without control are called above chance.",
        links=tuple(str(person.folder) for person in people),
    )
    if counted := [person for person in result.counted if person.overall]:
        yield from _together(counted)


def _row(person: ParticipantResult) -> tuple[str, ...]:
    figures = wording.NONE
    if kind := telling_kind(person.overall):
        score = person.overall[kind]
        figures = (
            f"{score.accuracy:.0%} of {score.trials} {kind}\n"
            f"{wording.interval(score)}; chance {score.chance:.0%}"
        )
    elif person.latest:
        headline = person.latest.findings[0]
        figures = f"{headline.title}: {wording.finding_cell(headline)}"
    return (
        person.name + "\nsimulated" * person.simulated,
        person.details.condition if person.details else "",
        str(len(person.sessions)),
        figures,
        *(card.verdict for card in answers(person)),
    )


def _together(people: Sequence[ParticipantResult]) -> Iterator[Block]:
    every = {
        kind: {n: person.overall[kind] for n, person in enumerate(people) if kind in person.overall}
        for kind in KINDS
    }
    scores = {kind: own for kind, own in every.items() if own}
    yield Picture(
        "Accuracy by participant",
        accuracy.by_person(scores, [person.name for person in people]),
        "All of a person's sessions together. Bars are 95% intervals. Assisted runs are scored on "
        "the decoder alone.",
    )
    yield Table(
        "Wilcoxon test across participants",
        ("Runs", "Participants", "Accuracy against chance"),
        tuple(
            (
                kind.capitalize(),
                str(len(own)),
                wording.wilcoxon_text(wilcoxon([s.accuracy - s.chance for s in own.values()])),
            )
            for kind, own in scores.items()
        ),
    )
