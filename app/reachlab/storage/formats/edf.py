"""EDF, and BDF and GDF, which grew out of it.

MNE reads the samples. It knows only some spellings of the units and takes the rest for volts, and
it overlooks the pauses of a discontinuous file, so those are read here.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from reachlab.errors import InputError, name_some
from reachlab.signals.setup.channels import describe_channels
from reachlab.storage.formats.mne_raw import MneRecording, annotations_of, read_quietly
from reachlab.storage.recording import Annotation, Recording
from reachlab.text import decode, open_binary

_BLOCK = 256
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_FIRST_BYTES = {".edf": b"0", ".bdf": b"\xffBIOSEMI", ".gdf": b"GDF"}
_RECORD_START = re.compile(rb"([+-][\d.]+)\x14\x14")
_ANNOTATION_LIST = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]*))?\x14([^\x00]*)")


@dataclass(frozen=True)
class _Header:
    """A fixed block, then each field in turn for all signals."""

    content: bytes
    n_signals: int

    def field(self, offset: int, width: int) -> list[bytes]:
        start = _BLOCK + offset * self.n_signals
        return [self.content[start + i * width :][:width] for i in range(self.n_signals)]

    def texts(self, offset: int, width: int) -> list[str]:
        # Japanese systems write the micro sign in Shift JIS.
        cells = (cell.replace(b"\x83\xca", b"u") for cell in self.field(offset, width))
        return [decode(cell.split(b"\x00")[0]).strip() for cell in cells]

    @property
    def labels(self) -> list[str]:
        return self.texts(0, 16)

    @property
    def units(self) -> list[str]:
        if self.content.startswith(b"GDF 2"):
            codes = (int.from_bytes(code, "little") for code in self.field(102, 2))
            written = self.texts(96, 6)
            return [_GDF_UNITS.get(code, text) for code, text in zip(codes, written, strict=True)]
        return self.texts(96, 8)

    @property
    def samples_per_record(self) -> list[int]:
        if self.content.startswith(b"GDF"):
            return [int.from_bytes(count, "little") for count in self.field(216, 4)]
        return [int(count) for count in self.texts(216, 8)]


def read(path: Path) -> Recording:
    header = _read_header(path)
    is_gdf = path.suffix.lower() == ".gdf"
    if is_gdf:
        raw, warnings = read_quietly(mne.io.read_raw_gdf, path)
    else:
        reader = mne.io.read_raw_bdf if path.suffix.lower() == ".bdf" else mne.io.read_raw_edf
        raw, warnings = read_quietly(reader, path, encoding="latin1")

    labels, units, counts = header.labels, header.units, header.samples_per_record
    signals = [i for i, label in enumerate(labels) if label not in _ANNOTATION_LABELS]
    channels = describe_channels(
        [labels[i] for i in signals],
        ["stim" if kind == "stim" else "" for kind in raw.get_channel_types()],
        [units[i] for i in signals],
    )
    record_samples = max(counts[i] for i in signals)
    starts, events = ([], annotations_of(raw)) if is_gdf else _read_annotations(path, header)
    is_discontinuous = header.content[192:197] in (b"EDF+D", b"BDF+D")
    gaps = _pauses(starts, record_samples, raw.info["sfreq"]) if is_discontinuous else {}
    # MNE does not publish the factors that it applied.
    recording = MneRecording(path, raw, channels, 1 / raw._raw_extras[0]["units"], gaps)
    # MNE judges the events of an EDF file by a clock without the pauses.
    recording.warn(*(told for told in warnings if is_gdf or not told.startswith("Events")))
    recording.annotate(
        Annotation(event.name, recording.clock.onset(event.onset), event.duration)
        for event in events
    )
    if slower := [labels[i] for i in signals if counts[i] < record_samples]:
        recording.warn(
            f"Slower channels were resampled to {recording.info.sfreq:g} Hz, piece by piece: "
            f"{name_some(slower)}."
        )
    return recording


def _read_header(path: Path) -> _Header:
    with open_binary(path) as file:
        fixed = file.read(_BLOCK)
        suffix = next((s for s, first in _FIRST_BYTES.items() if fixed.startswith(first)), None)
        if suffix is None:
            raise ValueError("it does not begin as one")
        if suffix != path.suffix.lower():
            raise InputError(f"{path} is a {suffix} file by its content. Give it that ending.")
        if len(fixed) < _BLOCK:
            raise ValueError("its header is incomplete")
        count = fixed[252:256]
        n_signals = (
            struct.unpack("<H", count[:2])[0] if suffix == ".gdf" else int(count.strip(b"\0"))
        )
        content = fixed + file.read(_BLOCK * n_signals)
    if len(content) < _BLOCK * (1 + n_signals):
        raise ValueError("its header is incomplete")
    return _Header(content, n_signals)


def _read_annotations(path: Path, header: _Header) -> tuple[list[float], list[Annotation]]:
    """When each record starts, and the events, both in seconds since the first record."""
    sample_bytes = 3 if path.suffix.lower() == ".bdf" else 2
    edges = (np.cumsum([0, *header.samples_per_record]) * sample_bytes).tolist()
    signals = [i for i, label in enumerate(header.labels) if label in _ANNOTATION_LABELS]
    starts: list[float] = []
    events = []
    with open_binary(path) as file:
        for record in range(len(header.content), path.stat().st_size - edges[-1] + 1, edges[-1]):
            for signal in signals:
                file.seek(record + edges[signal])
                content = file.read(edges[signal + 1] - edges[signal])
                if signal == signals[0] and (start := _RECORD_START.match(content)):
                    starts.append(float(start[1]))
                origin = starts[0] if starts else 0.0
                events += [
                    Annotation(decode(name).strip(), float(onset) - origin, float(seconds or 0))
                    for onset, seconds, names in _ANNOTATION_LIST.findall(content)
                    for name in names.split(b"\x14")
                    if name.strip()
                ]
    return starts, events


def _pauses(record_starts: list[float], record_samples: int, sfreq: float) -> dict[int, float]:
    missing = np.diff(record_starts) - record_samples / sfreq
    paused = np.flatnonzero(missing > 1 / sfreq).tolist()
    return {(record + 1) * record_samples: float(missing[record]) for record in paused}
