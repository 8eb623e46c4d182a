"""Which setup a source gets: a chosen montage, the one remembered for it, or its own word."""

from dataclasses import replace
from pathlib import Path

from reachlab.errors import InputError
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.stream import VOLTAGE_TYPES, StreamInfo
from reachlab.sources.base import Source
from reachlab.storage.montage_file import load_setup, remembered_file


def memory_of(source: Source) -> Path | None:
    """Only live amplifiers are remembered: a recording must read the same on any computer."""
    return remembered_file(source.amplifier, source.info) if source.amplifier else None


def first_setup(source: Source, chosen: AmplifierSetup | None) -> tuple[StreamInfo, Montage, str]:
    """With a sentence for the user if it is one that was remembered."""
    info, memory = source.info, memory_of(source)
    if chosen is not None:
        return chosen.apply(info), chosen.montage, ""
    if memory is None or not memory.is_file():
        return info, Montage(), ""
    try:
        remembered = load_setup(memory)
        note = f"{info.name} has the montage that was last set for it."
        return remembered.apply(info), remembered.montage, note
    except InputError as error:
        warning = f"The montage that was remembered for this amplifier is not used. {error}"
        return replace(info, warnings=(*info.warnings, warning)), Montage(), ""


def as_setup(source: Source, info: StreamInfo, montage: Montage) -> AmplifierSetup:
    """It fixes the units only if the user changed one."""
    pairs = zip(info.channels, source.info.channels, strict=True)
    changed = any(
        ours.to_uv != theirs.to_uv for ours, theirs in pairs if ours.type in VOLTAGE_TYPES
    )
    return AmplifierSetup(info.channels, montage, sets_units=changed)
