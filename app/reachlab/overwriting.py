"""A slip such as `--out *.csv` must not cost a recording, in whatever format it is."""

import re
from pathlib import Path

from reachlab.errors import InputError

# How each of our own files begins.
DECODER = rb"(?s)PK\x03\x04.{26}decoder\.json"
DECODED = rb"\W{0,4}time\W{1,3}(?:(?:left_|right_)?vx|score_)"
PAGE = rb"(?i)\s*<!doctype html"
TABLE = rb"\W{0,4}participant\W{1,3}(?:condition\W{1,3}session|session\W{1,3}method)"
# Anything shorter holds nothing, and a decoder that was cut short may be replaced.
_SCRAP_BYTES = 200


def protect(out: Path, ours: bytes, *inputs: Path | None) -> None:
    """Refuse to write over an input, or over anything but an earlier file that begins `ours`."""
    try:
        if out.is_dir():
            raise InputError(f"{out} is a folder. Give the name of a file.")
        if not out.is_file():
            return
        if any(path and path.exists() and out.samefile(path) for path in inputs):
            raise InputError(f"{out} is one of the inputs, and would be lost. Give another name.")
        with out.open("rb") as file:
            head = file.read(_SCRAP_BYTES)
    except OSError as error:
        raise InputError(
            f"Cannot use {error.filename}: {error.strerror}. Check its name and its permissions."
        ) from error
    if len(head) == _SCRAP_BYTES and not re.match(ours, head):
        raise InputError(
            f"{out} is not an earlier output of this kind, and would be lost. Give another name, "
            "or delete the file first."
        )
