"""The paradigms other than cued reaches, on a participant's and a study's page."""

from collections.abc import Mapping, Sequence

from reachlab.analysis.pages import wording
from reachlab.analysis.pages.blocks import Block, Card, Section, Table
from reachlab.analysis.paradigms.base import across
from reachlab.analysis.results import LEVEL, SessionResult, p_text
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.statistics import FEWEST_FOR_TREND
from reachlab.protocols.schema import task_title


def task_sections(sessions: Sequence[SessionResult], by_person: bool) -> list[Section]:
    """One for each paradigm, with its sessions and what it makes of them together."""
    tasks: dict[str, list[SessionResult]] = {}
    for session in sessions:
        if session.has_own_review:
            tasks.setdefault(session.task, []).append(session)
    sections = []
    for task, own in tasks.items():
        compared = [block for section in across(own, silent) for block in section.blocks]
        blocks: tuple[Block, ...] = (_sessions(own, by_person), *compared)
        sections.append(Section(task_title(task), blocks))
    return sections


def course(question: str, sessions: Mapping[int, SessionResult]) -> Card:
    """Whether the latest session's headline figure has changed over the sessions that have it."""
    from scipy import stats

    latest = [*sessions.values()][-1].findings[0]
    values = {
        number: finding.value
        for number, session in sessions.items()
        for finding in session.findings
        if finding.key == latest.key
    }
    if len(values) < FEWEST_FOR_TREND:
        needs = f"A trend needs {FEWEST_FOR_TREND} sessions with the same figure."
        return Card(question, "", "", "Too early to say", "neutral", needs)
    line = stats.linregress(list(values), list(values.values()))
    clear = line.pvalue < LEVEL
    verdict = "No clear change" if not clear else "↗ Rising" if line.slope > 0 else "↘ Falling"
    sentence = f"Change a session, over {len(values)} sessions"
    sentence += "." if len({*values.values()}) == 1 else f" ({p_text(line.pvalue)})."
    figure = "+" * (line.slope > 0) + latest.form.format(line.slope)
    return Card(question, latest.title, figure, verdict, "neutral", sentence)


def _sessions(sessions: Sequence[SessionResult], by_person: bool) -> Table:
    titles = {finding.key: finding.title for each in sessions for finding in each.findings}
    rows = []
    for session in sessions:
        cells = {finding.key: wording.finding_cell(finding) for finding in session.findings}
        name = f"{session.participant}, " * by_person + session.folder.name
        rows.append(
            (name, wording.day(session.started), *(cells.get(key, wording.NONE) for key in titles))
        )
    return Table(
        "Sessions",
        ("Session", "Date", *titles.values()),
        tuple(rows),
        "Each figure with its trials, its 95% interval and chance. ✓ marks above chance.",
        links=tuple(str(session.folder) for session in sessions),
    )
