"""Results that are kept as JSON beside their session, for as long as their inputs stay the same.

They lie inside the participant's folder, so deleting the participant deletes them too.
"""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from reachlab import __version__
from reachlab.errors import InputError
from reachlab.files import write_atomically

Value = TypeVar("Value")

_FOLDER = ".cache"
_FORMAT_VERSION = 1
_adapter: Callable[[Any], TypeAdapter[Any]] = functools.cache(TypeAdapter)
_BY_CONTENT, _BY_SIZE_AND_TIME = (".json", ".toml", ".npz"), (".xdf",)
_unsaved: dict[str, tuple[Path, str, bytes]] = {}
"""By name, the last entry that could not be written."""


def fingerprint(folders: Iterable[Path], ignoring: str = "") -> str:
    """Changes whenever a file that results depend on does, in any of these folders."""
    digest = hashlib.sha256(f"{_FORMAT_VERSION} {__version__}".encode())
    for folder in folders:
        digest.update(bytes(folder.absolute()))
        for path in sorted(folder.glob("[!.]*")):
            with contextlib.suppress(OSError):
                if path.suffix in _BY_CONTENT and path.name != ignoring:
                    digest.update(bytes(path) + path.read_bytes())
                elif path.suffix in _BY_SIZE_AND_TIME:
                    state = path.stat()
                    digest.update(bytes(path) + f"{state.st_size} {state.st_mtime_ns}".encode())
    return digest.hexdigest()


def cached(
    folder: Path, name: str, key: str, kind: type[Value], compute: Callable[[], Value]
) -> Value:
    if (value := recall(folder, name, key, kind)) is None:
        keep(folder, name, key, kind, value := compute())
    return value


def recall(folder: Path, name: str, key: str, kind: type[Value]) -> Value | None:
    """None if the entry is missing, damaged or for another key."""
    path = folder / _FOLDER / f"{name}.txt"
    if (kept := _unsaved.get(name)) and kept[:2] == (path, key):
        return _adapter(kind).validate_json(kept[2])
    with contextlib.suppress(OSError, ValueError):
        stored_key, _, content = path.read_bytes().partition(b"\n")
        if stored_key == key.encode():
            return _adapter(kind).validate_json(content)
    return None


def keep(folder: Path, name: str, key: str, kind: type[Value], value: Value) -> None:
    """An entry that cannot be written is kept in memory."""
    path, content = folder / _FOLDER / f"{name}.txt", _adapter(kind).dump_json(value)
    try:
        # Never `parents`: that would bring back the folder of someone deleted meanwhile.
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, key.encode() + b"\n" + content)
    except (OSError, InputError):
        _unsaved[name] = path, key, content
