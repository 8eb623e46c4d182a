"""Publishing the simulated participant or a recording as an LSL stream, like an amplifier."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from reachlab.errors import InputError
from reachlab.signals.stream import VOLTAGE_TYPES, Chunk
from reachlab.sources.base import Source
from reachlab.sources.lsl_library import pylsl
from reachlab.tasks.demand import Demand

CUE_STREAM = "reachlab-cue"
"""What a live session asks of each hand. A published simulator watches it instead of a screen."""
DEMAND_STREAM = "reachlab-demand"
"""What else it asks, as JSON."""

_DEMAND = TypeAdapter(Demand)
_HAND_RATE = 60


def publish(source: Source, name: str, should_stop: Callable[[], bool], hand: bool = False) -> None:
    """Send the source's samples in microvolts until it ends, and with `hand`, its tracker's."""
    hand_outlet = _HandOutlet(source, f"{name}-hand") if hand else None
    info = source.info
    described = pylsl.StreamInfo(
        name, "EEG", len(info.channels), info.sfreq, "float32", f"reachlab-publish-{name}"
    )
    described.set_channel_labels(list(info.names))
    described.set_channel_types([channel.type.upper() for channel in info.channels])
    described.set_channel_units(
        ["microvolts" if channel.type in VOLTAGE_TYPES else "none" for channel in info.channels]
    )
    ours = described.desc().append_child("reachlab")
    ours.append_child_value("simulated", str(info.simulated).lower())
    outlet = pylsl.StreamOutlet(described)
    watcher = _CueWatcher(source) if info.simulated else None
    while not (source.ended or should_stop()):
        if watcher is not None:
            watcher.look()
        chunk = source.read(0.05)
        if hand_outlet is not None:
            hand_outlet.push(chunk)
        if len(chunk):
            outlet.push_chunk(
                info.microvolts(chunk.samples).astype(np.float32), chunk.stamps.tolist()
            )


class _HandOutlet:
    def __init__(self, source: Source, name: str) -> None:
        if (tracker := source.tracker()) is None:
            raise InputError(
                "Only the simulator has a hand of its own to publish. Leave --hand out: a "
                "recording's hand is among its channels."
            )
        self._tracker, self._count = tracker, 0
        self._step = round(source.info.sfreq / _HAND_RATE)
        rate = source.info.sfreq / self._step
        described = pylsl.StreamInfo(name, "MoCap", 3, rate, "float32", f"reachlab-publish-{name}")
        described.set_channel_labels(["hand_x", "hand_y", "hand_z"])
        described.set_channel_units(["meters"] * 3)
        self._outlet = pylsl.StreamOutlet(described)

    def push(self, chunk: Chunk) -> None:
        rows = np.arange(-self._count % self._step, len(chunk), self._step)
        self._count += len(chunk)
        for place, stamp in zip(self._tracker.at(chunk, rows), chunk.stamps[rows], strict=True):
            self._outlet.push_sample(place.tolist(), stamp)


class _CueWatcher:
    def __init__(self, source: Source) -> None:
        self._source = source
        either = f"name='{CUE_STREAM}' or name='{DEMAND_STREAM}'"
        self._resolver = pylsl.ContinuousResolver(pred=either, forget_after=2.0)
        self._inlets: dict[str, Any] = {}
        self._tried: set[str] = set()

    def look(self) -> None:
        if (row := self._newest(CUE_STREAM, when_gone=[0] * 7)) is not None:
            self._source.observe(np.reshape(row[:6], (2, 3)).astype(float), bool(row[6]))
        if (row := self._newest(DEMAND_STREAM, when_gone=["{}"])) is not None:
            with contextlib.suppress(ValidationError):
                self._source.attend(_DEMAND.validate_json(row[0]))

    def _newest(self, name: str, when_gone: list[Any]) -> list[Any] | None:
        if name not in self._inlets:
            # The resolver goes on listing an outlet for a while after it has gone.
            listed = self._resolver.results()
            if found := [s for s in listed if s.name() == name and s.uid() not in self._tried]:
                self._tried.add(found[-1].uid())
                self._inlets[name] = pylsl.StreamInlet(found[-1], recover=False)
            return None
        try:
            rows, _ = self._inlets[name].pull_chunk()
        except pylsl.util.LostError:
            del self._inlets[name]
            return when_gone
        return list(rows[-1]) if len(rows) else None
