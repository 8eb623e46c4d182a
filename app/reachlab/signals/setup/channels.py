"""Turning what a source says about its channels, and their first samples, into `Channel`s."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats
from reachlab.errors import name_some
from reachlab.signals.setup.caps import numbered_positions
from reachlab.signals.setup.channel_types import channel_type
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.sensors import recognise_sensors
from reachlab.signals.setup.units import microvolts_per, signal_size, unit_warning
from reachlab.signals.stream import VOLTAGE_TYPES, Channel, StreamInfo, TypeWarning, UnitWarning

_FEWEST_SAMPLES = 20


def describe_channels(
    labels: Sequence[str], types: Sequence[str] | None = None, units: Sequence[str] | None = None
) -> tuple[Channel, ...]:
    """Name, type and scale each channel. An empty string, or a missing one, means unknown.

    The numbered electrodes of a BioSemi or EGI cap keep their numbers and get the cap's positions.
    """
    names = [standard_name(label) for label in labels]
    positions = numbered_positions(names)
    channels = []
    for index, name in enumerate(_unique(names)):
        declared, unit = _entry(types, index), _entry(units, index)
        kind = channel_type(names[index], declared, unit)
        # An unknown unit taken for volts would make ordinary EEG a million times too large.
        to_uv = (microvolts_per(unit) or 1.0) if kind in VOLTAGE_TYPES else 1.0
        channels.append(Channel(name, kind, to_uv, labels[index], positions.get(name)))
    if all(channel.type != "eeg" for channel in channels):
        # Beside a cap, EXG channels are spares. On their own, they are the electrodes.
        for index, channel in enumerate(channels):
            if re.fullmatch(r"exg[\s_]*\d+", channel.name, re.IGNORECASE):
                to_uv = microvolts_per(_entry(units, index)) or 1.0
                channels[index] = replace(channel, type="eeg", to_uv=to_uv)
    return tuple(channels)


def refine(info: StreamInfo, samples: NDArray[Any]) -> StreamInfo:
    """Correct `info` from its first 1 to 10 s of raw samples (n_samples, n_channels).

    Unlabelled channels that plainly carry no EEG are retyped, and a unit that the amplitude
    contradicts gets a warning. A dead or railed electrode stays EEG, to be judged bad.
    """
    if len(samples) < _FEWEST_SAMPLES:
        return info
    values = np.asarray(samples, dtype=float)
    found = recognise_sensors(info, values)
    channels = tuple(
        replace(channel, type="stim" if found[index] == "trigger" else "misc", to_uv=1.0)
        if index in found
        else channel
        for index, channel in enumerate(info.channels)
    )
    warnings = [_retyped_warning(info, found), amplitude_warning(channels, values, info.sfreq)]
    added = tuple(text for text in warnings if text and text not in info.warnings)
    return replace(info, channels=channels, warnings=info.warnings + added)


def _entry(entries: Sequence[str] | None, index: int) -> str:
    return entries[index] if entries is not None and index < len(entries) else ""


def _unique(names: Sequence[str]) -> list[str]:
    given, unique = set(names), dict[str, None]()
    for number, name in enumerate(names, start=1):
        stem = candidate = name or f"Ch{number}"
        copy = 1
        while candidate in unique or (candidate != name and candidate in given):
            copy += 1
            candidate = f"{stem}-{copy}"
        unique[candidate] = None
    return list(unique)


def _retyped_warning(info: StreamInfo, found: dict[int, str]) -> str | None:
    if not found:
        return None
    listed = name_some((f"{info.names[i]} ({found[i]})" for i in sorted(found)), most=12)
    return TypeWarning(
        f"Left out of the EEG because of what their samples look like: {listed}. "
        "If one is an electrode, give it its label."
    )


def amplitude_warning(channels: Sequence[Channel], values: Floats, sfreq: float) -> str | None:
    """A sentence if the size of the raw `values` contradicts the EEG channels' unit."""
    eeg = [index for index, channel in enumerate(channels) if channel.type == "eeg"]
    to_uv = np.array([channels[index].to_uv for index in eeg])
    sizes = signal_size(values[:, eeg], sfreq) * to_uv
    alive = sizes > 0
    if not alive.any():
        return None
    warning = unit_warning(float(np.median(sizes[alive])), float(np.median(to_uv[alive])))
    return UnitWarning(warning) if warning else None
