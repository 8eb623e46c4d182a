"""EEGLAB data sets, with the samples in a .fdt file or inside the .set."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import mne
import numpy as np

from reachlab.errors import InputError
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import CHANNEL_TYPES, Chunk
from reachlab.storage.formats.base import find_beside
from reachlab.storage.formats.mne_raw import MneRecording, annotations_of, read_quietly
from reachlab.storage.recording import Recording
from reachlab.text import open_binary

_MAT_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
# MATLAB stores whole numbers in the smallest type that holds them.
_MAT_TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<f4", 9: "<f8"}
# A matrix starts with its tag, flags and two dimensions; then come its name and its values' tag.
_NAME_AT, _VALUES_AT = 40, 56
_DATA_NAME = struct.pack("<HH", 1, 4) + b"data"
_PIECE_BYTES = 1 << 16


def read(path: Path) -> Recording:
    set_path = path if path.suffix.lower() == ".set" else find_beside(path, f"{path.stem}.set")
    if set_path is None:
        raise InputError(f"{path} cannot be read without {path.stem}.set. Copy it beside it.")
    raw, warnings = _read_raw(set_path)
    types = [kind if kind in CHANNEL_TYPES else "misc" for kind in raw.get_channel_types()]
    channels = describe_channels(raw.ch_names, types, ["uV"] * len(types))
    events = annotations_of(raw)
    # A boundary's duration is that of the samples that were cut out there.
    gaps = {
        sample: event.duration
        for event in events
        if event.name == "boundary"
        and event.duration > 0
        and (sample := int(np.ceil(event.onset * raw.info["sfreq"]))) > 0
    }
    is_inside = not raw.preload and Path(raw.filenames[0]).suffix.lower() == ".set"
    kind = _EmbeddedRecording if is_inside and _find_data(set_path) else MneRecording
    recording = kind(set_path, raw, channels, 1e6, gaps)
    recording.warn(*warnings)
    recording.annotate(events)
    return recording


def _read_raw(path: Path) -> tuple[Any, list[str]]:
    try:
        return read_quietly(mne.io.read_raw_eeglab, path)
    except FileNotFoundError as error:
        raise InputError(
            f"{path} keeps its samples in a .fdt file, which is not beside it. Copy both files "
            "into one folder."
        ) from error
    except (TypeError, NotImplementedError) as error:
        if "number of trials" in str(error):
            cause = "holds epochs. Choose the continuous data set that they were cut from."
        elif "7.3" in str(error):
            cause = "is a MATLAB 7.3 file. Turn that off in EEGLAB's preferences and save it again."
        else:
            raise
        raise InputError(f"{path} {cause}") from error


class _EmbeddedRecording(MneRecording):
    """Samples inside the .set, which MNE would load whole."""

    def _count_samples(self) -> int:
        self.n_samples = int(self._raw.n_times)
        return sum(len(chunk) for chunk in self._read_chunks())

    def _read_chunks(self) -> Iterator[Chunk]:
        found = _find_data(self.path)
        assert found is not None
        position, dtype = found
        n_channels, start = len(self.info.channels), 0
        row_bytes = n_channels * dtype.itemsize
        with open_binary(self.path) as file:
            pieces = _read_variable(file, position)
            content = bytearray(next(pieces)[_VALUES_AT:])
            while start < self.n_samples:
                rows = min(self.chunk_rows, self.n_samples - start)
                while len(content) < rows * row_bytes and (piece := next(pieces, None)) is not None:
                    content += piece
                if not (rows := min(rows, len(content) // row_bytes)):
                    return
                samples = np.frombuffer(content[: rows * row_bytes], dtype).reshape(rows, -1)
                del content[: rows * row_bytes]
                yield Chunk(samples.astype(float), self.clock.stamps(start, start + rows))
                start += rows


def _find_data(path: Path) -> tuple[int, np.dtype] | None:
    """Where a little-endian MAT file has its variable `data`, and the type of its values."""
    with open_binary(path) as file:
        if not file.read(_MAT_HEADER_BYTES).endswith(b"IM"):
            return None
        position = _MAT_HEADER_BYTES
        while len(tag := file.read(8)) == 8:
            head = next(_read_variable(file, position), b"")
            if head[_NAME_AT:].startswith(_DATA_NAME) and len(head) >= _VALUES_AT:
                (value_type,) = struct.unpack_from("<I", head, _VALUES_AT - 8)
                known = _MAT_TYPES.get(value_type)
                return (position, np.dtype(known)) if known else None
            position += 8 + struct.unpack("<II", tag)[1]
            file.seek(position)
    return None


def _read_variable(file: BinaryIO, position: int) -> Iterator[bytes]:
    """The bytes from a variable's tag onwards, unpacked if they are compressed."""
    file.seek(position)
    kind, _ = struct.unpack("<II", file.read(8))
    if kind == _MATRIX:
        file.seek(position)
        yield from iter(lambda: file.read(_PIECE_BYTES), b"")
    elif kind == _COMPRESSED:
        unpacker = zlib.decompressobj()
        while not unpacker.eof and (packed := file.read(_PIECE_BYTES)):
            yield unpacker.decompress(packed)
