"""The folder that is exported to. Nothing in it is replaced unless an export wrote it as it is."""

import contextlib
import hashlib
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from reachlab.analysis.bids.tables import MISSING, Row, cells, read_table, write_table
from reachlab.errors import InputError, name_some
from reachlab.files import write_atomically
from reachlab.text import read_text

_LEDGER = Path("code", "reachlab-export.json")
_KEYS = {
    "participants.tsv": "participant_id",
    "sessions.tsv": "session_id",
    "scans.tsv": "filename",
}
_ELSEWHERE = "Export to a new or empty folder."


class ExportedSession(BaseModel):
    identity: str
    simulated: bool


class Ledger(BaseModel):
    """What earlier exports left, so that a later one can add to it."""

    format_version: Literal[1] = 1
    labels: dict[str, str] = {}
    """Each pseudonym's BIDS label."""
    sessions: dict[str, ExportedSession] = {}
    files: dict[str, str] = {}
    """Each file's SHA-256."""
    rows: dict[str, dict[str, dict[str, str]]] = {}
    """By table, row and column, a short hash of each cell that was filled."""


class Destination:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.ledger = _read_ledger(root)
        self.kept: list[str] = []
        """The files that would have been replaced, had someone not changed or put them there."""
        self.strangers = [] if (root / _LEDGER).is_file() else _check_other_content(root)
        self._forget_deleted()

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """A folder on the same disk, so that a file arrives whole or not at all."""
        # On Windows, files from a folder of tempfile's would stay closed to every other user.
        folder = self.root / f".partial-{secrets.token_hex(4)}"
        folder.mkdir(parents=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def take(self, staged: Path, files: list[Path]) -> None:
        """Move finished files from below `staged` to the same places below the root."""
        # Comes first, so that a folder is known as an export whenever it holds part of one.
        self._save()
        for file in files:
            name = file.relative_to(staged).as_posix()
            target, digest = self.root / name, _digest(file)
            if target.exists() and _digest(target) not in (digest, self.ledger.files.get(name)):
                self.kept.append(name)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
            self.ledger.files[name] = digest
        self._save()

    def set_row(self, table: str, row: Row) -> None:
        """Write the row that its first cell names. Cells that someone filled or changed stay."""
        new, key = cells(row), _key(table)
        name, rows = new[key], read_table(self.root / table, key)
        theirs = [column for old in rows for column in old if column not in new]
        current = next((old for old in rows if old.get(key) == name), None)
        if current is None:
            rows.append(new)
        else:
            written = self.ledger.rows.get(table, {}).get(name, {})
            for column, cell in new.items():
                if _mark(current.get(column) or MISSING) == written.get(column, _mark(MISSING)):
                    current[column] = cell
        marks = {column: _mark(cell) for column, cell in new.items() if cell != MISSING}
        self.ledger.rows.setdefault(table, {})[name] = marks
        write_table(
            self.root / table, sorted(rows, key=lambda old: old.get(key, "")), [key], theirs
        )
        self._save()

    def drop_rows_of_deleted(self) -> None:
        """Deleting a participant's or a session's folder is all that it takes to remove them."""
        # All are read first, so that a spoilt one is refused before anything changes.
        tables = {name: read_table(self.root / name, _key(name)) for name in self.ledger.rows}
        for table, rows in tables.items():
            path, written = self.root / table, self.ledger.rows[table]
            if gone := {name for name in written if not (path.parent / name).exists()}:
                left = [row for row in rows if row[_key(table)] not in gone]
                write_table(path, left, [_key(table)])
                self.ledger.rows[table] = {k: v for k, v in written.items() if k not in gone}

    def _save(self) -> None:
        write_atomically(self.root / _LEDGER, self.ledger.model_dump_json(indent=2).encode())

    def _forget_deleted(self) -> None:
        ledger, root = self.ledger, self.root
        ledger.labels = {k: v for k, v in ledger.labels.items() if (root / f"sub-{v}").exists()}
        ledger.sessions = {k: v for k, v in ledger.sessions.items() if (root / k).exists()}
        ledger.files = {k: v for k, v in ledger.files.items() if (root / k).exists()}
        ledger.rows = {k: v for k, v in ledger.rows.items() if (root / k).exists()}


def _read_ledger(root: Path) -> Ledger:
    if not (root / _LEDGER).is_file():
        return Ledger()
    try:
        return Ledger.model_validate_json(read_text(root / _LEDGER))
    except ValidationError as error:
        raise InputError(
            f"{root / _LEDGER} is damaged, or a newer Reachlab wrote it. {_ELSEWHERE}"
        ) from error


def _check_other_content(root: Path) -> list[str]:
    """The names of what the folder holds already, if that can stay beside a data set."""
    if not root.exists():
        return []
    if not root.is_dir():
        raise InputError(f"{root} is a file. {_ELSEWHERE}")
    names = sorted(path.name for path in root.iterdir() if not path.name.startswith("."))
    clashing = ("sub-", "ses-", "session.json", "participants.", "dataset_description.")
    if found := [name for name in names if name.lower().startswith(clashing)]:
        raise InputError(
            f"{root} holds other data ({name_some(found, 3)}), which Reachlab did not export and "
            f"will not mix with its own. {_ELSEWHERE}"
        )
    return names


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _key(table: str) -> str:
    return _KEYS[table.rpartition("_")[2]]


def _mark(cell: str) -> str:
    return hashlib.sha256(cell.encode()).hexdigest()[:8]
