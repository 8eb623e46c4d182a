"""XDF files: Reachlab's own runs, and what LabRecorder and others write."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from reachlab.errors import InputError, name_some
from reachlab.limits import MAX_CHANNELS, check_stream
from reachlab.signals.quality.impedance import kohm_per
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import CHANNEL_TYPES, Channel, Chunk
from reachlab.storage.formats.base import CUT_SHORT, FileRecording, no_samples
from reachlab.storage.formats.stamps import GapFinder, RecordedClock, RegularClock
from reachlab.storage.formats.triggers import TriggerScan
from reachlab.storage.formats.xdf_index import Stream, read_index
from reachlab.storage.formats.xdf_markers import Markers
from reachlab.storage.formats.xdf_samples import read_numbers
from reachlab.storage.recording import Recording
from reachlab.text import parse_number

_RATE_TOLERANCE = 0.02
_SHORTEST_MEASURED_SECONDS = 10


def read(path: Path) -> Recording:
    index = read_index(path)
    streams = list(index.streams.values())
    eeg, *passed_over = _candidates(path, streams)
    recording = XdfRecording(path, eeg, [stream for stream in streams if stream is not eeg])
    if passed_over:
        recording.warn(
            f"The stream '{eeg.name}' is read, as the largest. The file also holds "
            f"{name_some(repr(stream.name) for stream in passed_over)}."
        )
    if index.is_cut or not eeg.is_closed:
        recording.warn(CUT_SHORT)
    if index.is_damaged:
        recording.warn("A damaged part of the file was skipped.")
    return recording


def _candidates(path: Path, streams: list[Stream]) -> list[Stream]:
    """The streams that may be the EEG, likeliest first."""
    sampled = [stream for stream in streams if stream.dtype and stream.sfreq > 0]
    if streams and not sampled:
        raise InputError(
            f"{path} has no stream of numbers at a regular rate, only "
            f"{name_some(repr(stream.name) for stream in streams)}. Record again with the EEG "
            "stream selected."
        )
    declared = [stream for stream in sampled if stream.type.casefold() == "eeg"]
    filled = [stream for stream in declared or sampled if stream.n_bytes]
    if not filled:
        raise no_samples(path)
    return sorted(filled, key=lambda stream: -stream.n_bytes)


class XdfRecording(FileRecording):
    def __init__(self, path: Path, eeg: Stream, others: list[Stream]) -> None:
        if not 1 <= eeg.n_channels <= MAX_CHANNELS:
            check_stream(str(path), eeg.n_channels, eeg.sfreq)
        is_own = eeg.header.find("desc/reachlab") is not None
        entries = eeg.header.findall("desc/channels/channel")
        is_described = len(entries) == eeg.n_channels
        used = entries if is_described else [Element("channel")] * eeg.n_channels
        to_kohm = 1.0 if is_own else kohm_per("", [_number(e, "impedance") or 0 for e in used])
        super().__init__(
            path,
            eeg.sfreq,
            _channels(used, is_own, to_kohm),
            simulated=_text(eeg.header, "desc/reachlab/simulated").lower() == "true",
        )
        self._eeg = eeg
        if to_kohm != 1:
            self.warn("The header's impedances have no unit. By their size they were read as Ω.")
        if entries and not is_described:
            self.warn(
                f"The header describes {len(entries)} channels and the stream has "
                f"{eeg.n_channels}, so its labels are not used."
            )
        if not is_own:
            self.refine_channels()
        self._scan(Markers(path, eeg, others))

    def _read_chunks(self) -> Iterator[Chunk]:
        clock = RecordedClock(self.info.sfreq)
        for chunk in read_numbers(self.path, self._eeg, self.chunk_rows):
            yield Chunk(chunk.samples, clock.advance(chunk.stamps))

    def _scan(self, markers: Markers) -> None:
        """Go through the samples once, to count them and to place the events among them."""
        sfreq = self.info.sfreq
        clock, finder, triggers = RecordedClock(sfreq), GapFinder(sfreq), TriggerScan(self.info)
        self.n_samples, seconds = 0, 0.0
        for chunk in read_numbers(self.path, self._eeg, self.chunk_rows):
            stamps = clock.advance(chunk.stamps)
            finder.add(stamps)
            markers.add(chunk.stamps)
            triggers.add(chunk.samples)
            self.n_samples, seconds = self.n_samples + len(chunk), float(stamps[-1])
        if not self.n_samples:
            raise no_samples(self.path)
        self.annotate(markers.annotations())
        self.annotate(triggers.annotations())
        gaps = finder.gaps()
        self.warn(*triggers.warnings(), *RegularClock(sfreq, gaps).warnings)
        if clock.resets:
            self.warn("The amplifier's clock jumped back, so some markers may be misplaced.")
        seconds -= sum(gaps.values())
        if seconds > _SHORTEST_MEASURED_SECONDS:
            measured = (self.n_samples - 1) / seconds
            if abs(measured / sfreq - 1) > _RATE_TOLERANCE:
                self.warn(f"The stream declares {sfreq:g} Hz, but came at {measured:.1f} Hz.")


def _channels(entries: list[Element], is_own: bool, to_kohm: float) -> list[Channel]:
    labels = [_text(entry, "label") or _text(entry, "name") for entry in entries]
    types = [_text(entry, "type") for entry in entries]
    if is_own and all(_number(entry, "to_uv") for entry in entries):
        described = tuple(Channel(label, label=label) for label in labels)
    else:
        described = describe_channels(labels, types, [_text(entry, "unit") for entry in entries])
    channels = []
    for channel, entry, label, kind in zip(described, entries, labels, types, strict=True):
        # Connectors write 0 or -1 for an electrode that they have not measured.
        if (impedance := _number(entry, "impedance") or 0) > 0:
            channel = replace(channel, impedance_kohm=impedance * to_kohm)
        if is_own:
            x, y, z = (_number(entry, f"location/{axis}") for axis in "XYZ")
            channel = replace(
                channel,
                name=label,
                label=_text(entry, "source_label") or label,
                type=kind.lower() if kind.lower() in CHANNEL_TYPES else "misc",
                to_uv=_number(entry, "to_uv") or channel.to_uv,
                position=None
                if x is None or y is None or z is None
                else (x / 1e3, y / 1e3, z / 1e3),
            )
        channels.append(channel)
    return channels


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _number(element: Element, path: str) -> float | None:
    value = parse_number(_text(element, path))
    return value if value is not None and np.isfinite(value) else None
