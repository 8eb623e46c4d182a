"""One run's .xdf file, filled as the data arrive."""

import json
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab import __version__
from reachlab.arrays import Floats
from reachlab.signals.stream import VOLTAGE_TYPES, Channel, Chunk, StreamInfo
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage import xdf_writer as xdf
from reachlab.storage.growing import GrowingFile
from reachlab.storage.side_writer import SideWriter
from reachlab.tasks.paths import axis_names

FORMAT_VERSION = 1
MARKERS, EVENTS = "reachlab-markers", "reachlab-events"
TARGET, PREDICTED, DISPLAYED = "reachlab-target", "reachlab-predicted", "reachlab-displayed"
SCORES, TRACKED, POSITION = "reachlab-scores", "reachlab-hand", "reachlab-position"

_UNITS = {1.0: "microvolts", 1e3: "millivolts", 1e6: "volts", 1e-3: "nanovolts"}
_BOUNDARY_SECONDS = 10


@dataclass
class _Stream:
    number: int
    name: str
    type: str
    sfreq: float
    channels: list[dict[str, Any]]
    waiting: deque[tuple[Any, Any]] = field(default_factory=deque)
    count: int = 0
    first: float = 0.0
    last: float = 0.0


class RunWriter(GrowingFile):
    """Every stream is stamped on the EEG's clock, so the file needs no synchronising."""

    def __init__(self, name: str, info: StreamInfo, arms: Sequence[str]) -> None:
        super().__init__(name)
        self._simulated = info.simulated
        speed = [{"label": label, "unit": "full speed"} for label in axis_names(arms, "v")]
        place = [{"label": label, "unit": "meters"} for label in axis_names(arms, "")]
        eeg = [_describe(channel) for channel in info.channels]
        self._eeg = _Stream(1, info.name, "EEG", info.sfreq, eeg)
        self._markers = _Stream(2, MARKERS, "Markers", 0, [{"label": "marker"}])
        self._events = _Stream(3, EVENTS, "Events", 0, [{"label": "json"}])
        self._traces = (
            _Stream(4, TARGET, "Movement", TICK_RATE, speed + place),
            _Stream(5, PREDICTED, "Movement", TICK_RATE, [*speed, {"label": "artefact"}]),
            _Stream(6, DISPLAYED, "Movement", TICK_RATE, place),
        )
        self._streams: tuple[_Stream, ...] = (self._eeg, self._markers, self._events, *self._traces)
        self._announced = 0
        """How many of the streams have their header in the file."""
        self.sides = SideWriter()
        self._preamble: list[bytes] = []
        self._begun = self._ended = False
        self._last_boundary = -np.inf

    def add_eeg(self, chunk: Chunk) -> None:
        self._eeg.waiting.append((chunk.samples, chunk.stamps))

    def add_ticks(
        self, stamps: Floats, target: Floats, predicted: Floats, displayed: Floats
    ) -> None:
        for stream, rows in zip(self._traces, (target, predicted, displayed), strict=True):
            stream.waiting.append((rows, stamps))

    def add_trace(
        self, name: str, labels: Sequence[str], first_tick: int, stamps: Floats, rows: Floats
    ) -> None:
        """For what only some runs have, or only from some tick on: so each row names its tick."""
        unit = "" if name == SCORES else "meters"
        channels = [*({"label": label, "unit": unit} for label in labels), {"label": "tick"}]
        stream = next((known for known in self._streams if known.name == name), None)
        if stream is None:
            kind = "Control" if name == SCORES else "Movement"
            stream = _Stream(len(self._streams) + 1, name, kind, TICK_RATE, channels)
            self._streams = (*self._streams, stream)
        # A decoder with other classes can take over in the rest. Its run has the next file.
        if stream.channels == channels:
            ticks = first_tick + np.arange(len(stamps))
            stream.waiting.append((np.column_stack([rows, ticks]).astype(float), stamps))

    def add_event(self, name: str, sample: int, stamp: float, details: dict[str, Any]) -> None:
        """`sample` places the event exactly, even where time stamps come in bursts."""
        self._markers.waiting.append((name, stamp))
        self._events.waiting.append(
            (json.dumps({"name": name, "sample": sample, **details}), stamp)
        )

    def drain(self, last: bool) -> bytes:
        if self._ended or not (self._begun or self._eeg.waiting or last):
            return b""
        streams = self._streams
        parts = self._headers(streams[self._announced :])
        self._preamble += parts
        self._announced = len(streams)
        self._begun, self._ended = True, last
        # Count backwards, so that no event or tick is written ahead of its EEG.
        counts = [len(stream.waiting) for stream in reversed(streams)][::-1]
        for stream, count in zip(streams, counts, strict=True):
            if count:
                parts.append(self._encode(stream, count))
        parts += self.sides.drain(last)
        if last:
            parts += [xdf.stream_footer(s.number, s.first, s.last, s.count) for s in streams]
        elif self._eeg.last - self._last_boundary > _BOUNDARY_SECONDS:
            self._last_boundary = self._eeg.last
            parts.append(xdf.boundary())
        return b"".join(parts)

    def lose_beginning(self) -> None:
        if self.written:
            self.unwritten[:0] = b"".join(self._preamble + self.sides.headers)
            self.name = self.name.replace(".xdf", "_rest-of.xdf")
        self.written = None

    def _encode(self, stream: _Stream, count: int) -> bytes:
        values, stamps = zip(*(stream.waiting.popleft() for _ in range(count)), strict=True)
        times: NDArray[Any] = np.hstack(stamps)
        if not stream.count:
            stream.first = float(times[0])
        stream.count, stream.last = stream.count + len(times), float(times[-1])
        if stream.sfreq:
            return xdf.numbers(stream.number, np.concatenate(values), times)
        return xdf.texts(stream.number, values, stamps)

    def _headers(self, streams: Sequence[_Stream]) -> list[bytes]:
        # The EEG keeps its own number type, which the first samples tell.
        waiting = self._eeg.waiting
        samples, stamps = waiting[0] if waiting else (np.empty(0), [self._eeg.last])
        parts = [] if self._begun else [xdf.file_header()]
        for stream in streams:
            numeric = xdf.FORMATS[samples.dtype.name] if stream is self._eeg else "double64"
            fields = {
                "name": stream.name,
                "type": stream.type,
                "channel_count": len(stream.channels),
                "nominal_srate": stream.sfreq,
                "channel_format": numeric if stream.sfreq else "string",
                "created_at": stamps[0],
                "desc": {
                    "channels": {"channel": stream.channels},
                    # Without this, pyxdf would spread a gap over the samples around it.
                    "synchronization": {"can_drop_samples": "true"},
                    "reachlab": {
                        "format_version": FORMAT_VERSION,
                        "software_version": __version__,
                        "simulated": str(self._simulated).lower(),
                    },
                },
            }
            parts.append(xdf.stream_header(stream.number, fields))
        # Readers warn about a stream that has no clock offset at all.
        return parts + [xdf.clock_offset(s.number, stamps[0], 0.0) for s in streams]


def _describe(channel: Channel) -> dict[str, Any]:
    voltage = channel.type in VOLTAGE_TYPES
    described: dict[str, Any] = {
        "label": channel.name,
        "type": channel.type.upper() if voltage else channel.type.title(),
        "unit": _UNITS.get(channel.to_uv, "counts") if voltage else "",
        "to_uv": channel.to_uv,
    }
    if channel.label and channel.label != channel.name:
        described["source_label"] = channel.label
    if channel.position is not None:
        described["location"] = {a: 1e3 * m for a, m in zip("XYZ", channel.position, strict=True)}
    if channel.impedance_kohm is not None:
        described["impedance"] = channel.impedance_kohm
    return described
