"""The text exports of OpenBCI, Unicorn and Muse."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import Chunk
from reachlab.storage.formats.base import CUT_SHORT, FileRecording, no_samples
from reachlab.storage.formats.export_layouts import Layout, export_lines, find_layout
from reachlab.storage.formats.export_rows import RowReader
from reachlab.storage.formats.stamps import GapFinder, RecordedClock, RegularClock
from reachlab.storage.formats.triggers import TriggerScan
from reachlab.storage.recording import Annotation, Recording

_HEADER_LINES = 100
_RATE_LINES = 8192
_RATE_STRIDE = 256
_RATE_TOLERANCE = 0.05
_SHORTEST_MEASURED_SECONDS = 10
_CLOCK_JITTER_SECONDS = 0.25
_COUNTER, _CLOCK = -2, -1


def read(path: Path) -> Recording:
    return ExportRecording(path, find_layout(path, list(islice(export_lines(path), _HEADER_LINES))))


class ExportRecording(FileRecording):
    """Its times are those of arrival and come in bursts, so they only show where the gaps are."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._layout, self._rows = layout, RowReader(path, layout)
        channels = describe_channels(
            [column.label for column in layout.columns],
            [column.type for column in layout.columns],
            ["uV" if column.type == "eeg" else "" for column in layout.columns],
        )
        super().__init__(path, self._choose_sfreq(path), channels)
        self._clock = RegularClock(self.info.sfreq, {})
        self.refine_channels()
        self._scan()

    def _read_chunks(self) -> Iterator[Chunk]:
        start = 0
        for block in self._rows.blocks(self.chunk_rows):
            if count := len(block.values):
                samples = np.ascontiguousarray(block.values[:, :_COUNTER])
                yield Chunk(samples, self._clock.stamps(start, start + count))
                start += count

    def _choose_sfreq(self, path: Path) -> float:
        """Muse headbands have had several rates, and their exports name none."""
        usual, *others = self._layout.sfreqs
        if not others:
            return float(usual)
        first = next(self._rows.blocks(_RATE_LINES), None)
        if first is None or not len(first.values):
            raise no_samples(path)
        times = first.values[:, _CLOCK]
        stride = max(1, min(_RATE_STRIDE, len(times) // 2))
        spans = times[stride:] - times[:-stride]
        span = float(np.median(spans)) if self._layout.clock is not None and len(spans) else 0.0
        measured = stride / span if span > 0 else None
        if measured and stride == _RATE_STRIDE:
            for sfreq in self._layout.sfreqs:
                if abs(measured / sfreq - 1) < _RATE_TOLERANCE:
                    return float(sfreq)
        if self._layout.needs_clock and (measured is None or measured < usual / 2):
            found = f"about {measured:.3g} samples a second" if measured else "no readable times"
            raise InputError(
                f"{path} has {found}, and the raw EEG has {usual:g}. Record with Mind Monitor's "
                "interval set to Constant, and use its file without saving it from a spreadsheet."
            )
        return float(usual)

    def _scan(self) -> None:
        """Go through the rows once, to count them and to find events and lost samples."""
        sfreq = self.info.sfreq
        triggers, losses = TriggerScan(self.info), _Losses(self._layout, sfreq)
        self.n_samples, notes = 0, []
        for block in self._rows.blocks(self.chunk_rows):
            notes += [
                Annotation(_note_name(note), (self.n_samples + row) / sfreq)
                for row, note in block.notes
            ]
            if block.is_cut:
                self.warn(CUT_SHORT)
            if len(block.values):
                triggers.add(block.values)
                losses.add(block.values)
                self.n_samples += len(block.values)
        gaps = losses.gaps()
        self._clock = RegularClock(sfreq, gaps)
        self.annotate([*triggers.annotations(), *notes])
        self.warn(*triggers.warnings(), *self._clock.warnings)
        seconds = losses.clock_seconds - sum(gaps.values())
        if self._layout.clock is not None and not losses.has_clock:
            self.warn(f"Its times are unreadable or rounded; {sfreq:g} Hz without gaps is assumed.")
        elif losses.has_clock and seconds > _SHORTEST_MEASURED_SECONDS:
            measured = self.n_samples / seconds
            if abs(measured / sfreq - 1) > _RATE_TOLERANCE:
                self.warn(f"It is read at {sfreq:g} Hz, but its times give {measured:.1f} Hz.")


def _note_name(note: str) -> str:
    """Mind Monitor writes `/Marker/1` and `/muse/elements/blink`."""
    return note.rpartition("/")[2].strip() or note


class _Losses:
    """The counter shows short losses exactly; it wraps round, so the clock shows the long ones."""

    def __init__(self, layout: Layout, sfreq: float) -> None:
        self._sfreq = sfreq
        self._has_counter = layout.counter is not None
        self.has_clock = layout.clock is not None
        self.clock_seconds = 0.0
        self._clock, self._finder = RecordedClock(sfreq), GapFinder(sfreq)
        self._counted: dict[int, float] = {}
        self._last_count = np.nan
        self._n_samples = 0

    def add(self, values: Floats) -> None:
        if self._has_counter:
            self._add_counts(values[:, _COUNTER])
        times = values[:, _CLOCK]
        # A spreadsheet rounds a long stamp until whole seconds of them are equal.
        stands_still = (
            len(times) > 2 * self._sfreq and len(np.unique(times)) < len(times) / self._sfreq * 1.5
        )
        self.has_clock &= bool(np.isfinite(times).all()) and not stands_still
        if self.has_clock:
            stamps = self._clock.advance(times)
            self._finder.add(stamps)
            self.clock_seconds = float(stamps[-1])
        self._n_samples += len(values)

    def _add_counts(self, counts: Floats) -> None:
        steps = np.diff(counts, prepend=self._last_count)
        self._last_count = counts[-1]
        # A board with sixteen channels counts in twos.
        usual = np.median(steps[steps > 0]) if (steps > 0).any() else 1
        for row in np.flatnonzero(steps >= 2 * usual).tolist():
            self._counted[self._n_samples + row] = float(steps[row] / usual - 1) / self._sfreq

    def gaps(self) -> dict[int, float]:
        gaps = dict(self._counted)
        for sample, seconds in self._finder.gaps().items() if self.has_clock else ():
            if seconds > gaps.get(sample, -np.inf) + _CLOCK_JITTER_SECONDS:
                gaps[sample] = seconds
        return gaps
