"""A session with a hand: from an LSL tracker that fails, from channels, and with none."""

import threading
import uuid

import mne
import numpy as np
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.headless import run_headless
from reachlab.engine.outputs.outlets import Outlets
from reachlab.errors import InputError
from reachlab.signals.ticks import tick_samples
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.opening import open_source
from reachlab.sources.publishing import publish
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from reachlab.tasks.demand import Demand
from tests.engine.amplifier import LABELS
from tests.engine.drivers import load_streams, wait_until
from tests.engine.protocols import CIRCLES
from tests.sources.motion_stream import MotionStream, true_hand

AXES = ["PosX", "PosZ", "-PosY"]


@pytest.fixture
def motion():
    stream = MotionStream(rate=70)
    yield stream
    stream.kill()


def test_an_lsl_tracker_is_recorded_and_its_loss_pauses_the_run(
    window, make_amplifier, motion, tmp_path
):
    tracking = {"source": f"lsl:{motion.name}", "channels": AXES, "home": (0, 0, 0)}
    folder = window.begin(make_amplifier().source, tmp_path, CIRCLES, tracking=tracking)
    window.until(lambda: window.status.hand.place)
    window.send(cmd.StartRun())
    window.until(lambda: window.status.session.run_elapsed > 1.5)
    motion.kill()
    window.until(lambda: "tracker" in window.status.faults)
    window.reaches("paused")
    assert "LSL program" in window.status.faults["tracker"]
    motion.start()
    window.until(lambda: "tracker" not in window.status.faults)
    window.end()

    record = read_record(folder)
    assert "tracker" in record.runs[0].interruptions
    assert record.tracking.source == tracking["source"]
    streams = load_streams(folder / record.runs[0].file)
    aligned, raw = streams["reachlab-hand"], streams[motion.name]
    miss = np.linalg.norm(aligned["time_series"][:, :3] - true_hand(aligned["time_stamps"]), axis=1)
    assert np.isnan(miss).sum() > 60
    assert np.nanmedian(miss) < 0.008
    assert np.abs(raw["time_series"][:, 0]).max() > 10


def test_the_published_simulator_moves_its_published_hand_as_a_session_asks():
    name, done = f"sim-{uuid.uuid4().hex[:8]}", threading.Event()
    source, outlets = open_source("sim:channels=8,rate=100", 0, fast=False), Outlets(["vx"])
    publisher = threading.Thread(target=publish, args=(source, name, done.is_set, True))
    publisher.start()
    try:
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", f"{name}-hand", timeout=60)[0])

        def arrived():
            outlets.demand(Demand(hand=(0.1, 0.0, -0.2)))
            places, _ = inlet.pull_chunk()
            return places and np.allclose(places[-1], (0.1, 0, -0.2), atol=0.01)

        assert wait_until(arrived)
    finally:
        done.set()
        publisher.join()


def recording(folder):
    """Its last two channels, which pass for EEG, hold a hand in millimetres."""
    samples = np.random.default_rng(0).normal(0, 1e-5, (len(LABELS) + 2, 800))
    samples[-2:] = 1e-3 * true_hand(np.arange(800) / 100).T[:2]
    info = mne.create_info([*LABELS, "A", "B"], 100, "eeg")
    mne.io.RawArray(samples, info, verbose="error").save(folder / "own_raw.fif", verbose="error")
    return str(folder / "own_raw.fif"), samples[-2:].T * 1e3


def test_named_channels_are_the_hand_and_no_longer_eeg(tmp_path):
    source, hand = recording(tmp_path)
    tracking = {"channels": ["A", "none", "-B"], "unit": "mm"}
    request = cmd.BeginSession(tmp_path / "study", "P1", CIRCLES, tracking=tracking)
    folder = run_headless(request, source, fast=True)
    record = read_record(folder)
    assert [channel.type for channel in record.montage.channels[-3:]] == ["eeg", "misc", "misc"]
    tracked = read_run(folder / record.runs[0].file).tracked
    expected = hand[tick_samples(0, 800, 100)] @ [[1, 0, 0], [0, 0, -1]]
    np.testing.assert_allclose(tracked, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("protocol", "tracking", "message"),
    [
        (CIRCLES, {}, "has none.*--kinematics"),
        (CIRCLES, {"source": "kinect"}, "must be auto, mouse"),
        (CIRCLES, {"unit": "feet"}, "unit cannot be 'feet'"),
        ("two-arms", {"source": "mouse"}, "does not track the hand"),
    ],
)
def test_a_session_that_would_have_no_hand_never_begins(tmp_path, protocol, tracking, message):
    request = cmd.BeginSession(tmp_path / "study", "P1", protocol, tracking=tracking)
    with pytest.raises(InputError, match=message):
        run_headless(request, recording(tmp_path)[0], fast=True)
    assert not list(tmp_path.rglob("ses-*"))
