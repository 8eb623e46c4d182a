"""Streaming a recording through the online code path."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Output
from reachlab.decoders.running import RunningDecoder
from reachlab.files import replacing
from reachlab.signals.ticks import tick_samples
from reachlab.storage.recording import Recording


def decode(decoder: Decoder, recording: Recording) -> Iterator[tuple[Floats, Output]]:
    """Outputs a few seconds at a time, each with the time of the newest sample behind it."""
    running = RunningDecoder(decoder, recording.info)
    count = 0
    for chunk in recording.chunks():
        ticks = tick_samples(count, count + len(chunk), recording.info.sfreq) - count
        count += len(chunk)
        yield chunk.stamps[ticks], running.process(chunk.samples, ticks)


def decoded_rows(decoder: Decoder, recording: Recording) -> Iterator[Floats]:
    """Each row has its time, the decoder's `columns`, and 1 for an artefact."""
    for times, output in decode(decoder, recording):
        yield np.column_stack([times, output.table, output.artefact])[output.rows]


def write_decoded(decoder: Decoder, recording: Recording, out: Path) -> tuple[int, int]:
    """Write one CSV row for each output. Give their number, and how many are artefacts."""
    rows = marked = 0
    with replacing(out) as file:
        heading = io.StringIO()
        csv.writer(heading, lineterminator="\n").writerow(["time", *decoder.columns, "artefact"])
        file.write(heading.getvalue().encode())
        for table in decoded_rows(decoder, recording):
            formats = ["%.6f", *["%.9g"] * len(decoder.columns), "%d"]
            np.savetxt(file, table, formats, ",")
            rows, marked = rows + len(table), marked + int(table[:, -1].sum())
    return rows, marked
