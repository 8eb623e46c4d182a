"""`stimulation.csv` in a study's folder: which sessions had real stimulation, and which sham.

It can be written after the last session, so that the experimenter stays blind until then.
"""

from dataclasses import dataclass
from pathlib import Path

from reachlab.analysis.review.scope import participants_in
from reachlab.errors import InputError
from reachlab.text import find_header, fold, parse_number, read_text, split_rows

FILE = "stimulation.csv"
CONDITIONS = ("real", "sham")

_LARGEST_BYTES = 1_000_000
_REQUIRED = ("participant", "session", "condition")
_SENSATIONS = (1, 2, 3, 4, 5)


@dataclass(frozen=True)
class Allocation:
    condition: str
    """`real`, `sham`, or empty while it is not known."""
    group: str = ""
    """Such as `anodal`. Each group is analysed apart."""
    sensation: float | None = None
    """How strongly the participant felt the stimulation, from 1 to 5."""


def session_key(participant: str, session: str) -> tuple[str, int] | None:
    """The same for `sub-P01` and `p01`, and for `ses-02` and `2`."""
    name, number = participant.casefold().removeprefix("sub-"), fold(session).removeprefix("ses")
    return (name, int(number)) if name and number.isdecimal() else None


def _with_its_zeros(name: str, people: list[str]) -> str:
    """A spreadsheet saves the pseudonym 007 as 7."""
    alike = [each for each in people if each.isdecimal() and each.lstrip("0") == name.lstrip("0")]
    return alike[0] if name and len(alike) == 1 else name


def read_allocations(study: Path) -> dict[tuple[str, int], Allocation]:
    """By `session_key`; empty if the study has no such file."""
    path = study / FILE
    if not path.exists():
        return {}
    rows = split_rows(read_text(path, _LARGEST_BYTES))
    at = find_header(rows, *([name] for name in _REQUIRED))
    if at is None:
        raise InputError(f"{FILE} has no header. Begin it with the line {','.join(_REQUIRED)}.")
    columns = [rows[at].column(name) for name in (*_REQUIRED, "group", "sensation")]
    people = [folder.name.removeprefix("sub-") for folder in participants_in(study)]
    found: dict[tuple[str, int], Allocation] = {}
    for row in rows[at + 1 :]:
        cells = ("" if column is None else row.cell(column) for column in columns)
        participant, session, condition, group, felt = cells
        where = f"Line {row.line} of {FILE}"
        key = session_key(_with_its_zeros(participant, people), session)
        if key is None:
            raise InputError(f"{where} names no session. Write it as in P01,ses-02,sham.")
        if condition.lower() not in (*CONDITIONS, ""):
            raise InputError(f"{where} has the condition '{condition}'. Write real or sham.")
        if felt and parse_number(felt) not in _SENSATIONS:
            raise InputError(f"{where} has the sensation '{felt}'. Write 1 to 5, or nothing.")
        allocation = Allocation(condition.lower(), group.lower(), parse_number(felt))
        if found.setdefault(key, allocation) != allocation:
            raise InputError(f"{where} contradicts an earlier line for that session. Keep one.")
    return found
