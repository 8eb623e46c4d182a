"""A session's folder, and `session.json`, which says what is in it."""

import contextlib
import itertools
import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from reachlab import __version__
from reachlab.errors import InputError
from reachlab.files import cannot_write, write_atomically
from reachlab.protocols.tracking import Tracking
from reachlab.signals.quality.verdicts import Verdict
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel
from reachlab.storage.participants import (
    first_problem,
    list_participants,
    list_sessions,
    participant_folder,
)
from reachlab.storage.session_lock import SessionLock, is_in_use
from reachlab.storage.timing import TimingResult
from reachlab.text import read_text

FORMAT_VERSION = 1
RECORD, PROTOCOL, LOG = "session.json", "protocol.toml", "session.log"
SESSION_ENDED = "session-ended"
"""Among a run's `interruptions`, when the session was ended in the middle of it."""
MOVED = "continued-in-another-folder"


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class MontageRecord(BaseModel):
    sfreq: float
    channels: tuple[Channel, ...]
    settings: Montage = Montage()


class RunRecord(BaseModel):
    file: str
    position: int | None
    """Its place in the protocol's schedule, from 0; None for a practice run."""
    mode: str
    assistance: float
    kind: str = ""
    """That of its part, such as `eyes` or `imagined`."""
    started: str = Field(default_factory=now)
    state: Literal["running", "done", "stopped"] = "running"
    """A run that is still `running` in a closed session was cut off by a crash."""
    repeated: bool = False
    cut_off: bool = False
    """A crash ended it, and the session was resumed; the run was then done again."""
    interruptions: list[str] = []
    """The reason for each pause in the run: `asked`, `stream`, `disk`, `sound` and so on."""
    seconds: float = 0.0
    trials: int = 0
    accuracy: float | None = None
    decoder: str = ""
    """The decoder at the run's start, and in `decoder_state` what it remembered then."""
    decoder_state: str = ""
    sham: str = ""
    """The run whose output steered the arm in place of the decoder's."""
    quality: tuple[Verdict, ...] = ()
    ratings: dict[str, int] = {}
    facts: dict[str, Any] = {}
    """What its task and its paradigm's rules noted, for the runs that follow."""

    @property
    def counts(self) -> bool:
        return self.position is not None and not (self.repeated or self.cut_off)


class DecoderRecord(BaseModel):
    file: str
    after_runs: int
    """How many run files there were when it was made."""
    accepted: bool = False
    origin: str = ""
    """The file that it is a copy of; empty if it was calibrated in this session."""
    chosen: bool = False
    """The experimenter chose its file, so offline runs do not ask for a new one."""
    calibration: dict[str, Any] | None = None


class SessionRecord(BaseModel):
    format_version: int = FORMAT_VERSION
    software_version: str = __version__
    participant: str
    protocol: str
    protocol_folder: str = ""
    """What the paths in the protocol start from; empty if it names no file."""
    task: str = "reach"
    method: str
    arms: tuple[str, ...]
    source: str
    simulated: bool
    seed: int
    started: str = Field(default_factory=now)
    ended: str | None = None
    montage: MontageRecord
    notes: str = ""
    runs: list[RunRecord] = []
    skipped: list[int] = []
    decoders: list[DecoderRecord] = []
    timing: TimingResult | None = None
    tracking: Tracking | None = None
    """How the hand was last tracked, in a session that tracks it."""

    @property
    def last_decoder(self) -> DecoderRecord | None:
        return next((entry for entry in reversed(self.decoders) if entry.accepted), None)

    def reopen(self) -> None:
        """For resuming: a run that was under way keeps its file, and is due again."""
        self.ended = None
        for run in self.runs:
            if run.state == "running" or SESSION_ENDED in run.interruptions:
                run.state, run.cut_off = "stopped", True

    def encode(self) -> bytes:
        return self.model_dump_json(indent=2).encode()


def make_session_folder(study: Path, pseudonym: str) -> Path:
    """The participant's next `ses-NN`. Making a folder either succeeds or finds it taken, so two
    programs can never get the same one."""
    parent = participant_folder(study, pseudonym).absolute()
    try:
        parent.mkdir(parents=True, exist_ok=True)
        taken = [int(p.name[4:]) for p in parent.glob("ses-*") if p.name[4:].isdecimal()]
        for number in itertools.count(max(taken, default=0) + 1):
            try:
                (parent / f"ses-{number:02}").mkdir()
                break
            except FileExistsError:
                continue
    except OSError as error:
        raise cannot_write(study, error) from error
    return parent / f"ses-{number:02}"


def read_record(folder: Path) -> SessionRecord:
    path = folder / RECORD
    if not path.is_file():
        raise InputError(
            f"{folder} is not a session: it has no {RECORD}. Choose one such as sub-P01/ses-01."
        )
    try:
        fields = json.loads(read_text(path))
        if isinstance(fields, dict) and fields.get("format_version", 0) > FORMAT_VERSION:
            raise InputError(
                f"{folder} has session format {fields['format_version']}, and this Reachlab reads "
                f"up to {FORMAT_VERSION}. Update Reachlab."
            )
        return SessionRecord.model_validate(fields)
    except (ValueError, TypeError) as error:
        problem = first_problem(error) if isinstance(error, ValidationError) else str(error)
        raise InputError(
            f"{path} is damaged: {problem}. Restore it from a copy; the .xdf files beside it open "
            "without it."
        ) from error


@contextlib.contextmanager
def changing_record(folder: Path) -> Iterator[SessionRecord]:
    """Change the record of a session that nobody is recording into."""
    read_record(folder)
    with contextlib.closing(SessionLock(folder)):
        record = read_record(folder)
        yield record
        write_atomically(folder / RECORD, record.encode())


def interrupted_sessions(study: Path) -> list[tuple[Path, SessionRecord]]:
    """Each participant's latest session, where a crash cut it off. The newest comes first."""
    found = []
    for pseudonym in list_participants(study):
        try:
            latest = [(path, read_record(path)) for path in list_sessions(study, pseudonym)[-1:]]
        except InputError:
            continue
        for folder, record in latest:
            if record.ended is None and not ((folder / MOVED).exists() or is_in_use(folder)):
                found.append((folder, record))
    return sorted(found, key=lambda session: session[1].started, reverse=True)


def earlier_records(study: Path, pseudonym: str) -> list[tuple[Path, SessionRecord]]:
    """The participant's readable sessions, newest first."""
    records = []
    for folder in reversed(list_sessions(study, pseudonym)):
        try:
            records.append((folder, read_record(folder)))
        except InputError:
            continue
    return records
