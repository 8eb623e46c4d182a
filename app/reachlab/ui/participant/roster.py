"""A study's participants and their sessions, read so that one damaged file hides nothing else."""

from dataclasses import dataclass
from pathlib import Path

from reachlab.errors import InputError
from reachlab.storage.participants import list_sessions
from reachlab.storage.session import MOVED, SESSION_ENDED, read_record
from reachlab.storage.session_lock import is_in_use
from reachlab.ui.models import wording


@dataclass(frozen=True)
class SessionEntry:
    folder: Path
    started: str = ""
    protocol: str = ""
    runs: str = ""
    note: str = ""
    resumable: bool = False


def earlier_sessions(study: Path, participant: str) -> list[SessionEntry]:
    """The newest first."""
    return [_entry(folder) for folder in reversed(list_sessions(study, participant))]


def _entry(folder: Path) -> SessionEntry:
    try:
        record = read_record(folder)
    except InputError:
        return SessionEntry(folder, note="Damaged: open it to see why")
    cut_off = record.ended is None and not ((folder / MOVED).exists() or is_in_use(folder))
    stopped = any(SESSION_ENDED in run.interruptions for run in record.runs[-1:])
    notes = {"Cut off": cut_off, "Ended in a run": stopped, "Simulated": record.simulated}
    return SessionEntry(
        folder,
        wording.moment(record.started),
        record.protocol,
        str(len(record.runs)),
        ", ".join(note for note, applies in notes.items() if applies),
        cut_off or stopped,
    )
