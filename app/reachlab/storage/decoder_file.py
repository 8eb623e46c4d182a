"""A decoder on disk: a NumPy .npz of arrays and one JSON text. It never holds a pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from reachlab import __version__
from reachlab.decoders.base import Decoder
from reachlab.decoders.running import RunningDecoder
from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.protocols.methods import METHOD_NAMES, added_methods
from reachlab.signals.setup.derivation import Derivation
from reachlab.signals.stream import Channel, StreamInfo

FORMAT_VERSION = 1
_MAX_BYTES = 500_000_000
_DESCRIPTION, _MATRIX = "decoder.json", "derivation"
_UNREADABLE = (
    OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, RuntimeError,
    ArithmeticError, MemoryError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


class _Description(BaseModel):
    format_version: int = FORMAT_VERSION
    software_version: str = __version__
    method: str
    channels: tuple[str, ...] = Field(min_length=1)
    arms: tuple[Literal["", "left", "right"], ...] = Field(max_length=2)
    parameters: dict[str, Any]
    constant_speed: bool
    importance: dict[str, dict[str, float]]
    simulated: bool
    classes: tuple[str, ...] = ()
    reference: Literal["average", "laplacian", "linked"] = "average"
    electrodes: tuple[str, ...] = ()
    """The columns of the derivation's matrix, if there is one."""


_DESCRIBED = (
    "method", "channels", "arms", "parameters", "constant_speed", "importance", "simulated",
    "classes",
)  # fmt: skip


def encode_arrays(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_BYTES:
            raise ValueError(f"it unpacks to more than {_MAX_BYTES // 1_000_000} MB")
        # Reading each entry whole is what checks its checksum.
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }


def encode_decoder(decoder: Decoder) -> bytes:
    fields, arrays = {name: getattr(decoder, name) for name in _DESCRIBED}, dict(decoder.arrays)
    if derivation := decoder.derivation:
        fields |= {"reference": derivation.scheme, "electrodes": derivation.electrodes}
        arrays[_MATRIX] = derivation.matrix
    text = np.frombuffer(_Description(**fields).model_dump_json().encode(), np.uint8)
    # The description comes first, so that the file's first bytes say what it is.
    return encode_arrays({_DESCRIPTION: text, **arrays})


def save_decoder(decoder: Decoder, path: Path) -> None:
    write_atomically(path, encode_decoder(decoder))


def load_decoder(path: Path) -> Decoder:
    if not path.is_file():
        raise InputError(
            f"There is no decoder file {path}. Check the path, or make one with "
            "`reachlab calibrate`."
        )
    try:
        arrays = read_arrays(path)
        fields = json.loads(arrays.pop(_DESCRIPTION).tobytes())
        if fields["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path.name} has decoder format {fields['format_version']}, and this Reachlab "
                f"reads up to {FORMAT_VERSION}. Update Reachlab."
            )
        described = _Description.model_validate(fields)
        if described.method not in METHOD_NAMES and described.method not in added_methods():
            raise InputError(
                f"{path.name} holds a '{described.method}' decoder, which this Reachlab lacks. "
                "Update Reachlab, install the package that adds the method, or calibrate again."
            )
        derivation = None
        if described.electrodes:
            derivation = Derivation(described.reference, described.electrodes, arrays.pop(_MATRIX))
        own = {name: getattr(described, name) for name in _DESCRIBED}
        decoder = Decoder(arrays=arrays, derivation=derivation, **own)
        _try_out(decoder)
    except _UNREADABLE as error:
        raise InputError(
            f"{path.name} is damaged, or is not a Reachlab decoder. Use another copy of it, or "
            "calibrate again."
        ) from error
    return decoder


def _try_out(decoder: Decoder) -> None:
    """Arrays that do not fit together should fail here, and not in the middle of a run."""
    matrices = [decoder.derivation.matrix] if decoder.derivation else []
    if any(np.isnan(array).any() for array in (*decoder.arrays.values(), *matrices)):
        raise ValueError("it holds NaN")
    info = StreamInfo("", 250.0, tuple(map(Channel, decoder.electrodes)))
    eeg = np.random.default_rng(0).normal(0, 10, (500, len(info.channels)))
    with np.errstate(all="ignore"):
        output = RunningDecoder(decoder, info).process(eeg, np.arange(0, 500, 7))
    if output.table.shape[1] != len(decoder.columns) or not np.isfinite(output.table).all():
        raise ValueError("its output is not a finite number for each column")
