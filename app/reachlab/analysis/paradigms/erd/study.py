"""From a participant's or a study's sessions to their comparisons of real and sham stimulation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scipy import stats

from reachlab.analysis.pages.blocks import Block, Section, Table, Text
from reachlab.analysis.pages.wording import NONE, day
from reachlab.analysis.paradigms.erd.comparison import Comparison, Person, filled_cells
from reachlab.analysis.paradigms.erd.comparison_blocks import comparison_blocks, verdict
from reachlab.analysis.paradigms.erd.conditions import (
    CONDITIONS,
    FILE,
    Allocation,
    read_allocations,
    session_key,
)
from reachlab.analysis.paradigms.erd.measures import Measures, measures_of
from reachlab.analysis.results import SessionResult, p_text
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError, name_some

_TITLE = "Stimulation"
_HOW_TO_SAY = (
    f"To say which session was which, put {FILE} in the study's folder, with the columns "
    "participant, session and condition (real or sham), as in P01,ses-01,sham. Or set "
    "'condition' under [erd] in the protocol before a session."
)


@dataclass(frozen=True)
class _Session:
    result: SessionResult
    allocation: Allocation
    measures: Measures


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    recorded = [session for session in sessions if not session.simulated] or sessions
    try:
        listed = read_allocations(sessions[0].folder.absolute().parent.parent)
    except InputError as error:
        return [Section(_TITLE, (Text(f"Nothing was compared. {error}", "warning"),))]
    found = []
    for index, result in enumerate(recorded):
        stored = StoredSession(result.folder)
        allocation = listed.get(session_key(result.participant, result.folder.name) or ("", 0))
        allocation = allocation or Allocation("")
        if stored.protocol:
            allocation = replace(
                allocation,
                condition=allocation.condition or stored.protocol.erd.condition,
                group=allocation.group or stored.protocol.erd.group,
            )
        within = part_of(progress, index, len(recorded), f"Comparing {result.participant}")
        found.append(_Session(result, allocation, measures_of(stored, within)))
    return [Section(_TITLE, (*_comparisons(found), _listing(found)))]


def _comparisons(sessions: Sequence[_Session]) -> Iterator[Block]:
    groups = _grouped(sessions)
    if not groups:
        yield Text("Nobody has both a real and a sham session with feedback yet.", "lead")
    for group, people in sorted(groups.items()):
        if group:
            yield Text(f"Group: {group}", "heading")
        most = max(map(filled_cells, people.values()))
        whole = {name: person for name, person in people.items() if filled_cells(person) == most}
        if lacking := [name for name in people if name not in whole]:
            yield Text(f"Left out for lacking a period: {name_some(lacking)}.", "warning")
        yield from comparison_blocks(Comparison(list(whole.values()), len(groups)))
        if len(people) > 1:
            yield Table(
                "Each participant alone",
                ("Participant", "Over their own trials"),
                tuple((name, verdict(Comparison([person]))) for name, person in people.items()),
                "Up to 1 in 20 without an effect are found to have one.",
            )
        yield from _sensations([s for s in sessions if s.allocation.group in (group, "")])


def _grouped(sessions: Sequence[_Session]) -> dict[str, dict[str, Person]]:
    """By group and name, those with both conditions. A sham session without a group serves any."""
    usable = [session for session in sessions if session.measures.trials]
    groups: dict[str, dict[str, Person]] = {}
    for real in usable:
        if real.allocation.condition != "real":
            continue
        name, group = real.result.participant, real.allocation.group
        shams = [
            session.measures
            for session in usable
            if (session.result.participant, session.allocation.condition) == (name, "sham")
            and (session.allocation.group in (group, "") or not group)
        ]
        if shams:
            person = groups.setdefault(group, {}).setdefault(name, {"real": [], "sham": shams})
            person["real"].append(real.measures)
    return groups


def _sensations(sessions: Sequence[_Session]) -> Iterator[Block]:
    given = [session.allocation for session in sessions]
    real, sham = (
        [each.sensation for each in given if each.sensation and each.condition == condition]
        for condition in CONDITIONS
    )
    if real and sham:
        p = stats.mannwhitneyu(real, sham).pvalue if len({*real, *sham}) > 1 else 1.0
        yield Text(
            f"On the scale of 1 to 5, real stimulation was felt at {sum(real) / len(real):.1f} on "
            f"average, and sham at {sum(sham) / len(sham):.1f} (Mann-Whitney, {p_text(p)}). A "
            "difference would mean that participants could tell them apart."
        )


def _listing(sessions: Sequence[_Session]) -> Table:
    return Table(
        "Sessions and conditions",
        ("Participant", "Session", "Date", "Condition", "Group", "Trained", "Clean trials"),
        tuple(
            (
                each.result.participant,
                each.result.folder.name,
                day(each.result.started),
                each.allocation.condition or "not said",
                each.allocation.group or NONE,
                each.measures.selection.words if each.measures.selection else NONE,
                str(len(each.measures.trials)),
            )
            for each in sessions
        ),
        f"{_HOW_TO_SAY} Reachlab never controls a stimulator, and cannot know what it delivered.",
        links=tuple(str(each.result.folder) for each in sessions),
    )
