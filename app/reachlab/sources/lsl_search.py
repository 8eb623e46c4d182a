"""Finding LSL streams, and telling them apart."""

import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

from reachlab.errors import InputError, name_some, suggest
from reachlab.sources.lsl_library import pylsl

PATIENCE_SECONDS = 5.0

_OUR_OUTLETS = ("reachlab-control", "reachlab-cue")
_WHERE_TO_LOOK = (
    "Start the amplifier's LSL program. If it runs on another computer, let Reachlab search the "
    "lab's network (on the Electrodes page, or with LSLAPICFG)."
)


def search(seconds: float = 1.0) -> list[Any]:
    """Every numeric stream that is not one of our own outlets."""
    found = {stream.uid(): stream for stream in pylsl.resolve_streams(seconds)}
    return [
        stream
        for stream in found.values()
        if stream.channel_format() != pylsl.cf_string and stream.name() not in _OUR_OUTLETS
    ]


def identity(stream: Any) -> str:
    """It stays the same when the stream restarts, which the uid does not."""
    return f"{stream.name()}/{stream.type()}/{stream.source_id() or stream.hostname()}"


def named(streams: Sequence[Any]) -> dict[str, Any]:
    """Each stream under the shortest of its spellings that no other one shares."""
    counts = Counter(spelling for stream in streams for spelling in spellings(stream))
    names = {min(spellings(stream), key=counts.__getitem__): stream for stream in streams}
    return dict(sorted(names.items()))


def resolve(name: str) -> tuple[Any, list[Any]]:
    """The stream that `name` means, or the only EEG stream; and all others that were seen."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        streams = search(0.5 if name else 1.0)
        matches = [s for s in streams if not name or name in spellings(s)]
        eeg = [s for s in matches if s.type().upper() == "EEG"]
        chosen = eeg if eeg or not name else matches
        if len(chosen) == 1:
            return chosen[0], [s for s in streams if s is not chosen[0]]
        if chosen:
            options = (f"lsl:{n}" for n, s in named(streams).items() if s in chosen)
            raise InputError(f"Several LSL streams fit. Choose one: {name_some(options)}.")
        if time.monotonic() > deadline:
            break
    wanted = f"named '{name}'" if name else "of type EEG"
    others = list(named(streams))
    if others:
        raise InputError(
            f"There is no LSL stream {wanted}.{suggest(name, others)} Choose one of "
            f"{name_some(f'lsl:{other}' for other in others)}, or start the amplifier's LSL "
            "program."
        )
    raise InputError(f"There is no LSL stream {wanted}. {_WHERE_TO_LOOK}")


def spellings(stream: Any) -> tuple[str, ...]:
    return stream.name(), identity(stream), f"{identity(stream)}/{stream.uid()[:8]}"
