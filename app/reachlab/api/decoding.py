"""`reachlab calibrate` and `reachlab decode`, as functions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from reachlab import overwriting
from reachlab.arrays import Bools, Floats
from reachlab.decoders.base import Decoder
from reachlab.errors import InputError
from reachlab.limits import check_window

FilePath = str | PathLike[str]


@dataclass(frozen=True)
class Calibration:
    decoder: Decoder
    summary: dict[str, Any]
    """The keys of `reachlab calibrate --json`."""

    def save(self, path: FilePath) -> None:
        """Write the decoder. A file that is no decoder is never replaced."""
        from reachlab.storage.decoder_file import save_decoder

        overwriting.protect(Path(path), overwriting.DECODER)
        save_decoder(self.decoder, Path(path))


@dataclass(frozen=True)
class Decoded:
    time: Floats
    """(n_rows,): seconds from the first sample to the newest that each row used."""
    columns: tuple[str, ...]
    values: Floats
    """(n_rows, n_columns)."""
    artefact: Bools


def calibrate(
    recordings: FilePath | Iterable[FilePath],
    method: str = "adaptive",
    *,
    events: Mapping[str | int, str] | None = None,
    window: tuple[float, float] | None = None,
    channels: Sequence[str] = (),
    kinematics: Sequence[str] = (),
    seed: int = 0,
) -> Calibration:
    """Train a decoder and cross-validate it. The arguments are the command's options."""
    from reachlab.analysis import calibration

    several = [recordings] if isinstance(recordings, str | PathLike) else [*recordings]
    if not several:
        raise InputError("There is no recording to calibrate on. Give one or more paths.")
    request = calibration.CalibrationRequest(
        tuple(map(Path, several)),
        method,
        {str(name): label for name, label in (events or {}).items()},
        check_window(*window) if window else None,
        channels=_names(channels),
        kinematics=_names(kinematics),
        seed=seed,
        pictures=False,
    )
    decoder, result = calibration.calibrate(request)
    return Calibration(decoder, result.summary() | {"reference": decoder.scheme})


def decode(decoder: Decoder | FilePath, recording: FilePath) -> Decoded:
    """Stream a recording through the online code path."""
    from reachlab.analysis.decoding import decoded_rows
    from reachlab.storage.decoder_file import load_decoder
    from reachlab.storage.formats import open_recording

    loaded = decoder if isinstance(decoder, Decoder) else load_decoder(Path(decoder))
    pieces = decoded_rows(loaded, open_recording(Path(recording)))
    rows = np.concatenate([np.empty((0, len(loaded.columns) + 2)), *pieces])
    return Decoded(rows[:, 0], loaded.columns, rows[:, 1:-1], rows[:, -1] > 0)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    """One text is read as the command line reads it, and not letter by letter."""
    return tuple(map(str.strip, names.split(",") if isinstance(names, str) and names else names))
