"""What the readers of all formats share."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reachlab.errors import InputError
from reachlab.limits import MIN_SFREQ, check_stream
from reachlab.signals.setup.channels import refine
from reachlab.signals.stream import Channel, Chunk, StreamInfo
from reachlab.storage.recording import Annotation, Recording

CUT_SHORT = "The file was cut short or not closed properly. What it holds up to there is used."

_CHUNK_SECONDS = 4
_MOST_CHUNK_VALUES = 1 << 20
_REFINING_SECONDS = 8


@contextlib.contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn whatever a parser raises on a damaged file into one message."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{path} cannot be read: it is damaged, cut short, or not a {path.suffix} file "
            f"({detail}). Copy or export it again."
        ) from error


def no_samples(path: Path) -> InputError:
    return InputError(
        f"{path} holds no samples: the recording ended before any arrived, or the file was cut "
        "short. Choose another recording, or copy this one again."
    )


def find_beside(path: Path, *names: str) -> Path | None:
    """The first of the named files in `path`'s folder; copies from Windows may differ in case."""
    for name in names:
        if (path.parent / name).is_file():
            return path.parent / name
        for other in path.parent.iterdir():
            if other.name.casefold() == name.casefold() and other.is_file():
                return other
    return None


class FileRecording(Recording):
    """A reader describes its channels here, and supplies `_read_chunks`."""

    def __init__(
        self, path: Path, sfreq: float, channels: Sequence[Channel], simulated: bool = False
    ) -> None:
        self.path = path
        self.info = StreamInfo(path.name, sfreq, tuple(channels), simulated)
        self.annotations = ()
        # A slow recording can still be looked into; what needs the rate refuses it.
        too_slow = 0 < sfreq < MIN_SFREQ
        check_stream(str(path), len(channels), MIN_SFREQ if too_slow else sfreq)
        if too_slow:
            self.warn(f"At {sfreq:g} Hz it is too slow to decode, which takes {MIN_SFREQ} Hz.")

    @abstractmethod
    def _read_chunks(self) -> Iterator[Chunk]: ...

    def chunks(self) -> Iterator[Chunk]:
        with explaining_failure(self.path):
            yield from self._read_chunks()

    @property
    def chunk_rows(self) -> int:
        rows = min(_CHUNK_SECONDS * self.info.sfreq, _MOST_CHUNK_VALUES / len(self.info.channels))
        return max(1, round(rows))

    def warn(self, *sentences: str) -> None:
        warnings = tuple(dict.fromkeys((*self.info.warnings, *sentences)))
        self.info = replace(self.info, warnings=warnings)

    def refine_channels(self) -> None:
        """Correct the channels' types by what their first seconds hold."""
        first, n_samples = [], 0
        for chunk in self._read_chunks():
            first.append(chunk.samples)
            n_samples += len(chunk)
            if n_samples >= _REFINING_SECONDS * self.info.sfreq:
                break
        if not first:
            raise no_samples(self.path)
        self.info = refine(self.info, np.concatenate(first))

    def annotate(self, annotations: Iterable[Annotation]) -> None:
        """Add events, leaving out those beyond the samples and those that are already there."""
        sfreq = self.info.sfreq
        known = {(event.name, round(event.onset * sfreq)) for event in self.annotations}
        new = [
            event for event in annotations if (event.name, round(event.onset * sfreq)) not in known
        ]
        inside = [event for event in new if 0 <= round(event.onset * sfreq) <= self.n_samples]
        if len(inside) < len(new):
            self.warn(f"Events outside the samples are left out: {len(new) - len(inside)}.")
        self.annotations = tuple(sorted((*self.annotations, *inside), key=lambda e: e.onset))
