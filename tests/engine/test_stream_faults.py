"""A real engine process on a real LSL stream that misbehaves."""

import json
import time

import numpy as np
import psutil
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.updates import Mark, Play
from reachlab.engine.replay import replay_session
from reachlab.sources.lsl_library import pylsl
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from tests.engine.amplifier import RATE
from tests.engine.drivers import Window, load_streams
from tests.engine.protocols import DIRECT, OFFLINE, write_protocol


def marks(window, kind):
    return [mark for mark in window.heard(Mark) if mark.name.startswith(kind)]


@pytest.mark.parametrize("fault", ["stalls", "restarts"])
def test_the_trial_is_repeated_and_the_gap_is_kept(
    window, make_amplifier, tmp_path, noise_decoder, fault
):
    amplifier = make_amplifier()
    protocol = write_protocol(tmp_path, DIRECT, move=1.5)
    folder = window.begin(amplifier.source, tmp_path, protocol, decoder=noise_decoder)
    window.send(cmd.StartRun())
    window.until(lambda: marks(window, "move"))
    process = psutil.Process(amplifier.process.pid)
    process.suspend() if fault == "stalls" else amplifier.kill()
    window.reaches("paused")
    window.until(lambda: "stream" in window.status.faults)
    assert "stopped sending" in window.status.refusals[cmd.Resume]
    process.resume() if fault == "stalls" else amplifier.start()
    window.until(lambda: not window.status.faults)
    assert window.status.session.activity == "paused"
    window.send(cmd.Resume())
    window.until(lambda: marks(window, "trial-end"))
    window.end()

    (record,) = read_record(folder).runs
    run, eeg = read_run(folder / record.file), load_streams(folder / record.file)["EEG"]
    assert record.interruptions[0] == "stream"
    assert run.named("trial-interrupted")[0]["step"] == run.named("trial-end")[0]["step"]
    gap = run.named("gap")[0]
    # The amplifier may have been stopped in the middle of sending a burst.
    assert np.diff(eeg["time_stamps"])[gap["sample"] :][:25].max() > 0.7
    assert gap["seconds"] > 0.75
    counted = np.diff(eeg["time_series"][:, -1])
    assert np.flatnonzero(counted != 1).tolist() == ([] if fault == "stalls" else [gap["sample"]])
    assert replay_session(folder)[0].max_difference < 1e-9


def test_a_run_does_not_begin_on_samples_that_piled_up(make_amplifier, engine, tmp_path):
    amplifier = make_amplifier()
    engine.host.connect(cmd.Connect(amplifier.source), fast=False)
    time.sleep(2)
    asked = pylsl.local_clock()
    protocol = write_protocol(tmp_path, OFFLINE)
    engine.obey(cmd.BeginSession(tmp_path, "P1", protocol), cmd.StartRun())
    engine.until(lambda: engine.host.session.run.samples)
    engine.obey(cmd.EndSession())
    eeg = load_streams(tmp_path / "sub-P1" / "ses-01" / "run-01_offline.xdf")["EEG"]
    assert eeg["time_stamps"][0] > asked - 0.5


def test_no_trial_passes_uncued_while_the_engine_is_held_up(window, make_amplifier, tmp_path):
    window.begin(make_amplifier().source, tmp_path, write_protocol(tmp_path, OFFLINE, move=0.5))
    window.send(cmd.StartRun())
    window.until(lambda: marks(window, "cue"))
    engine = psutil.Process(window.process.pid)
    engine.suspend()
    time.sleep(3)
    engine.resume()
    window.until(lambda: "computer" in window.status.faults)
    assert (window.status.session.activity, window.status.session.trials_done) == ("paused", 0)


def test_a_movement_that_lost_samples_is_done_again(window, make_amplifier, tmp_path):
    amplifier = make_amplifier()
    protocol = write_protocol(tmp_path, f"{OFFLINE}\nrepeats = 2", top="announce_seconds = 4")
    folder = window.begin(amplifier.source, tmp_path, protocol)
    window.send(cmd.StartRun())
    window.until(lambda: marks(window, "move"))
    amplifier.order("lose", 0.3)
    window.until(lambda: marks(window, "gap"))
    window.end()
    run = read_run(folder / "run-01_offline.xdf")
    (gap,) = run.named("gap")
    counted = np.diff(load_streams(run.path)["EEG"]["time_series"][:, -1])
    assert np.flatnonzero(counted != 1).tolist() == [gap["after_sample"]]
    assert gap["seconds"] == pytest.approx(0.3, abs=0.1)
    assert run.named("trial-end")[0]["step"] in [e["step"] for e in run.named("trial-interrupted")]
    assert not any(t.start <= gap["after_sample"] * 40 / RATE < t.stop for t in run.trials)


def test_events_stay_on_their_samples_under_a_bad_clock(
    window, make_amplifier, tmp_path, noise_decoder
):
    speed = 1.01
    amplifier = make_amplifier(speed=speed, offset=5000.0, burst=0.06)
    stage = Window(window.address, "stage")
    protocol = write_protocol(tmp_path, DIRECT, top="announce_seconds = 5")
    folder = window.begin(amplifier.source, tmp_path, protocol, decoder=noise_decoder)
    window.send(cmd.StartRun())
    window.until(lambda: marks(window, "move"))
    amplifier.order("jump", 300)
    window.reaches("finished")
    window.end()
    stage.listen()
    stage.close()

    streams = load_streams(folder / "run-01_direct.xdf")
    eeg, markers = streams["EEG"], streams["reachlab-markers"]
    events = [json.loads(text) for (text,) in streams["reachlab-events"]["time_series"]]
    assert np.diff(eeg["time_stamps"]).max() > 299
    by_stamp = np.searchsorted(eeg["time_stamps"], markers["time_stamps"] - 1e-7)
    assert by_stamp.tolist() == [event["sample"] for event in events]
    tones = [event["sample"] for event in events if event["name"].startswith("sound/tone")]
    taken = amplifier.began + eeg["time_series"][tones, -1].astype(float) / (RATE * speed)
    scheduled = [play.onset for play in stage.heard(Play) if hasattr(play.sound, "hz")]
    assert len(scheduled) == 4
    assert np.median(np.abs(scheduled - taken)) < 2 / RATE


def test_bad_samples_neither_throw_the_hand_nor_stop_the_run(
    window, make_amplifier, tmp_path, noise_decoder
):
    amplifier = make_amplifier()
    folder = window.begin(amplifier.source, tmp_path, "free-control", decoder=noise_decoder)
    window.send(cmd.StartRun())
    window.until(lambda: window.status.session.run_elapsed > 2)
    for kind in ("nan", "inf", "rail"):
        until = window.status.session.run_elapsed + 1.5
        amplifier.order(kind, 0.3)
        window.until(lambda until=until: window.status.session.run_elapsed > until)
    window.end()

    run = read_run(folder / "run-01_direct.xdf")
    eeg = load_streams(run.path)["EEG"]["time_series"][:, 2]
    assert np.isnan(eeg).any()
    assert np.isinf(eeg).any()
    speeds = np.linalg.norm(run.predicted, axis=2)
    assert speeds[80:].max() < 3 * speeds[20:80].max()
    assert run.artefact.any()
    assert not run.artefact[-20:].all()
    assert np.abs(np.diff(run.displayed[: run.end_tick], axis=0)).max() < 0.002
