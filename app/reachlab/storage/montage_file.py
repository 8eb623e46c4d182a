"""A saved montage, and the ones that Reachlab remembers for each amplifier."""

import hashlib
import json
import re
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reachlab.arrays import Vector
from reachlab.errors import InputError, suggest
from reachlab.files import cannot_write, write_atomically
from reachlab.paths import settings_folder
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.stream import Channel, StreamInfo
from reachlab.text import read_text

FORMAT_VERSION = 1

_FORMAT = "reachlab-montage"
_MAX_BYTES = 1 << 20
_SAVE_AGAIN = "Correct it, or save the montage again from the Electrodes page."


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Entry(_Strict):
    name: str
    type: str = "eeg"
    label: str = ""
    to_uv: float | None = Field(None, gt=0)
    position: Vector | None = None

    def as_channel(self) -> Channel:
        name, kind = standard_name(self.name), self.type.strip().lower()
        return Channel(name, kind, self.to_uv or 1.0, self.label, self.position)


class _File(_Strict):
    format: str
    format_version: int
    montage: Montage = Montage()
    channels: tuple[_Entry, ...]


def load_setup(path: Path) -> AmplifierSetup:
    content = _read_json(path)
    try:
        file = _File.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path}: {_first_mistake(error)} {_SAVE_AGAIN}") from error
    with_unit = {entry.to_uv is not None for entry in file.channels}
    if len(with_unit) > 1:
        raise InputError(f"{path} gives 'to_uv' for only some channels. Give it for all or none.")
    channels = tuple(entry.as_channel() for entry in file.channels)
    lists = {key: getattr(file.montage, key) for key in ("linked", "excluded", "interpolated")}
    spelt: dict[str, Any] = {key: tuple(map(standard_name, names)) for key, names in lists.items()}
    setup = AmplifierSetup(channels, replace(file.montage, **spelt), sets_units=True in with_unit)
    try:
        setup.check()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return setup


def save_setup(setup: AmplifierSetup, path: Path) -> None:
    """JSON with one channel on each line, so that it can be read and compared."""
    entries = (
        _Entry(
            name=channel.name,
            type=channel.type,
            label=channel.label,
            to_uv=channel.to_uv if setup.sets_units else None,
            position=channel.position,
        ).model_dump(exclude_none=True)
        for channel in setup.channels
    )
    channels = ",\n".join(f"    {json.dumps(entry, ensure_ascii=False)}" for entry in entries)
    text = (
        f'{{\n  "format": "{_FORMAT}",\n  "format_version": {FORMAT_VERSION},\n'
        f'  "montage": {json.dumps(asdict(setup.montage), ensure_ascii=False)},\n'
        f'  "channels": [\n{channels}\n  ]\n}}\n'
    )
    write_atomically(path, text.encode())


def remembered_file(amplifier: str, info: StreamInfo) -> Path:
    """An amplifier that is set to send other channels counts as another one."""
    key = json.dumps([amplifier, [channel.label for channel in info.channels]])
    readable = re.sub(r"[^A-Za-z0-9]+", "-", info.name).strip("-")[:40]
    digest = hashlib.sha256(key.encode()).hexdigest()[:12]
    return settings_folder() / "amplifiers" / f"{readable or 'amplifier'}-{digest}.json"


def remember(setup: AmplifierSetup | None, file: Path) -> None:
    """None forgets. Bad electrodes belong to one sitting, and are not remembered."""
    if setup is not None:
        montage = replace(setup.montage, excluded=(), interpolated=())
        save_setup(replace(setup, montage=montage), file)
        return
    try:
        file.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(file, error) from error


def _read_json(path: Path) -> dict[str, Any]:
    text = read_text(path, _MAX_BYTES)
    not_ours = InputError(
        f"{path} is not a Reachlab montage. Choose a file that was saved on the Electrodes page; "
        "an electrode file is loaded there as a cap."
    )
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        if _FORMAT not in text:
            raise not_ours from error
        raise InputError(f"{path} is damaged ({error}). {_SAVE_AGAIN}") from error
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise not_ours
    if str(content.get("format_version")) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {content.get('format_version')}, and this Reachlab reads "
            f"version {FORMAT_VERSION}. Update Reachlab, or save the montage again."
        )
    return content


def _first_mistake(error: ValidationError) -> str:
    mistake = error.errors()[0]
    place = " ".join(str(part + 1) if isinstance(part, int) else part for part in mistake["loc"])
    if mistake["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        known = [*_File.model_fields, *_Entry.model_fields, *(f.name for f in fields(Montage))]
        return f"'{place}' is not a known key.{suggest(str(mistake['loc'][-1]), known)}"
    return f"'{place}': {mistake['msg'].lower()}."
