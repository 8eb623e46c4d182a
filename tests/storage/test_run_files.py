"""What `RunWriter` writes comes back from our readers and from pyxdf, however it was cut."""

from dataclasses import asdict, dataclass
from itertools import pairwise

import numpy as np
import pytest
import pyxdf
from hypothesis import given, settings
from hypothesis import strategies as st

from reachlab.errors import InputError
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel, Chunk, StreamInfo
from reachlab.signals.ticks import tick_samples
from reachlab.storage.formats import open_recording
from reachlab.storage.formats.base import CUT_SHORT
from reachlab.storage.formats.xdf_index import read_count
from reachlab.storage.run_reader import read_run
from reachlab.storage.run_writer import MARKERS, RunWriter
from reachlab.storage.xdf_writer import FORMATS

N, SFREQ = 200, 100.0
INFO = StreamInfo(
    "Amp <1> & µ", SFREQ, (Channel("C3"), Channel("C4", to_uv=0.02), Channel("Trigger", "stim"))
)
START = {"arms": ["left"], "decoder": None, "montage": asdict(Montage())}
TICKS = tick_samples(0, N, SFREQ)


@dataclass
class Written:
    content: bytes
    samples: np.ndarray
    stamps: np.ndarray
    movement: np.ndarray
    notes: list
    flushes: list
    """After each drain: the file's length, and how many samples it held."""


@st.composite
def written_runs(draw):
    rng = np.random.default_rng(draw(st.integers(0, 100)))
    dtype = np.dtype(draw(st.sampled_from(list(FORMATS))))
    samples = rng.normal(0, 20, (N, 3)).astype(dtype)
    if dtype.kind == "f":
        samples[5, 0], samples[6, 1] = np.nan, np.inf
    stamps = 1e5 + np.arange(N) / SFREQ + rng.uniform(0, 0.002, N)
    movement = rng.normal(size=(len(TICKS), 13))
    writer, content, notes, flushes = RunWriter("run.xdf", INFO, ["left"]), b"", [], []
    for start, stop in pairwise([0, *sorted(draw(st.sets(st.integers(1, N - 1), max_size=8))), N]):
        writer.add_eeg(Chunk(samples[start:stop], stamps[start:stop]))
        if not start:
            writer.add_event("run-start", 0, stamps[0], START)
        notes.append((f"note/{draw(st.text(max_size=300))}", start))
        writer.add_event(*notes[-1], stamps[start], {})
        rows = slice(*TICKS.searchsorted([start, stop]))
        if len(TICKS[rows]):
            writer.add_ticks(stamps[TICKS[rows]], *np.hsplit(movement[rows], [6, 10]))
        if draw(st.booleans()):
            content += writer.drain(last=False)
            flushes.append((len(content), stop))
    return Written(content + writer.drain(last=True), samples, stamps, movement, notes, flushes)


def ends_in_a_tag(content, cut):
    """Past the headers, pyxdf gives up only between a chunk's length and the end of its tag."""
    at = len(b"XDF:")
    while at < cut:
        length, tag = read_count(content, at)
        if tag <= cut < tag + 2:
            return True
        at = tag + length
    return False


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("runs") / "run.xdf"


def by_pyxdf(path):
    streams, _ = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
    return {stream["info"]["name"][0]: stream for stream in streams}


def samples_of(recording):
    return np.concatenate([chunk.samples for chunk in recording.chunks()])


@given(written_runs())
def test_pyxdf_reads_exactly_what_arrived(path, run):
    path.write_bytes(run.content)
    streams = by_pyxdf(path)
    eeg = streams[INFO.name]
    assert eeg["info"]["type"] == ["EEG"] and eeg["time_series"].dtype == run.samples.dtype
    np.testing.assert_array_equal(eeg["time_series"], run.samples)
    np.testing.assert_array_equal(eeg["time_stamps"], run.stamps)
    assert streams[MARKERS]["time_series"][1:] == [[name] for name, _ in run.notes]


@given(written_runs())
def test_our_readers_do_too(path, run):
    path.write_bytes(run.content)
    recording, stored = open_recording(path), read_run(path)
    np.testing.assert_array_equal(samples_of(recording), run.samples)
    assert CUT_SHORT not in recording.info.warnings
    for ours, given_ in zip(recording.info.channels, INFO.channels, strict=True):
        assert (ours.name, ours.type, ours.to_uv) == (given_.name, given_.type, given_.to_uv)
    assert [(event["name"], event["sample"]) for event in stored.named("note")] == run.notes
    traces = np.hstack([stored.target[:, 0], stored.predicted[:, 0], stored.displayed[:, 0]])
    np.testing.assert_array_equal(traces, run.movement[:, [0, 1, 2, 6, 7, 8, 10, 11, 12]])


@settings(max_examples=80)
@given(written_runs(), st.floats(0, 1, exclude_max=True))
def test_a_cut_at_any_byte_keeps_all_that_was_flushed(path, run, share):
    cut = int(share * len(run.content))
    path.write_bytes(run.content[:cut])
    flushed = max((count for length, count in run.flushes if length <= cut), default=0)
    try:
        samples, stored = samples_of(open_recording(path)), read_run(path)
    except InputError as error:
        assert not flushed and "run.xdf" in str(error)
        return
    readings = [samples]
    if not ends_in_a_tag(run.content, cut):
        readings.append(by_pyxdf(path)[INFO.name]["time_series"])
    for kept in readings:
        assert len(kept) >= flushed
        np.testing.assert_array_equal(kept, run.samples[: len(kept)])
    assert TICKS.searchsorted(flushed) <= len(stored.target) <= TICKS.searchsorted(len(samples))
    np.testing.assert_array_equal(stored.target[:, 0], run.movement[: len(stored.target), :3])
