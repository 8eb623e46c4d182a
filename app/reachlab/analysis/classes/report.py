"""The published classification of whatever a folder holds, and its page."""

from collections.abc import Mapping
from pathlib import Path

from reachlab.analysis.classes.classification import (
    Classification,
    classify_session,
    classify_sessions,
)
from reachlab.analysis.pages.blocks import Page, Section
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.scope import participants_in, scope_of, sessions_in
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.storage.withdrawal import refuse_withdrawn


def classify_folder(
    folder: Path, trials: str, progress: Progress
) -> tuple[dict[str, Classification], list[str]]:
    """By participant for a study, and otherwise under an empty name; then what was left out."""
    folder = folder.resolve()
    if scope_of(folder) != "study":
        found = _classify(folder, trials, progress)
        return {"": found}, list(found.notes)
    people, problems, homes = {}, [], participants_in(folder)
    for index, home in enumerate(homes):
        name = home.name.removeprefix("sub-")
        try:
            people[name] = _classify(home, trials, part_of(progress, index, len(homes), name))
            problems += [f"{name}: {note}" for note in people[name].notes]
        except InputError as error:
            problems.append(f"{name} is left out. {error}")
    if not people:
        raise InputError(f"Nobody in {folder} can be classified. {problems[0]}")
    return people, problems


def write_classes(folder: Path, found: Mapping[str, Classification], out: Path) -> None:
    from reachlab.analysis.classes.section import class_section, group_section
    from reachlab.analysis.pages.html import as_html

    sections = [] if "" in found else [group_section(found)]
    sections += [Section(name or "Summary", class_section(f).blocks) for name, f in found.items()]
    simulated = all(each.simulated for each in found.values())
    page = Page("Classes by FBCSP", folder.resolve().name, simulated, tuple(sections))
    write_atomically(out, as_html(page))


def _of_reaches(sessions: list[Path]) -> list[Path]:
    """A try-out on the simulator must not displace a person's own sessions."""
    kept, simulated = list[Path](), list[Path]()
    for folder in sessions:
        try:
            session = StoredSession(folder)
        except InputError:
            # The classification names it.
            kept.append(folder)
            continue
        if session.task == "reach":
            (simulated if session.record.simulated else kept).append(folder)
    return kept or simulated


def _classify(folder: Path, trials: str, progress: Progress) -> Classification:
    refuse_withdrawn(folder)
    sessions = [folder] if scope_of(folder) == "session" else sessions_in(folder)
    if not sessions:
        raise InputError(f"{folder.name} has no session. Run or import one first.")
    sessions = _of_reaches(sessions) or sessions
    if len(sessions) == 1:
        found = classify_session(StoredSession(sessions[0]), trials, progress)
    else:
        found = classify_sessions(sessions, trials, progress)
    if found.problem:
        raise InputError(found.problem)
    return found
