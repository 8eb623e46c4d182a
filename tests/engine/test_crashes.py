"""Processes are killed or hang, and the session survives."""

import json
import multiprocessing
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.takeover import find_orphan
from reachlab.engine.clients.updates import TakenOver
from reachlab.engine.process import start_engine
from reachlab.engine.replay import replay_session
from reachlab.engine.session.plan import check_request
from reachlab.engine.session.resuming import resume_request
from reachlab.errors import InputError
from reachlab.sources.lsl_library import pylsl
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import interrupted_sessions, read_record
from tests.engine.amplifier import RATE
from tests.engine.drivers import Window, load_streams, reachlab, wait_until
from tests.engine.protocols import DIRECT, OFFLINE, SIM, write_protocol


def cues(path):
    return [event["name"] for event in read_run(path).named("cue")]


def test_after_a_kill_the_file_opens_and_the_session_resumes(
    make_amplifier, tmp_path, noise_decoder, stopped_pulse
):
    amplifier = make_amplifier()
    protocol = write_protocol(tmp_path, f"{DIRECT}\nrepeats = 2", move=0.25)
    arguments = ("run", protocol, "--source", amplifier.source, "--out", tmp_path, "--headless")
    folder = tmp_path / "sub-01" / "ses-01"
    cut = folder / "run-01_direct.xdf"
    with reachlab(*arguments, "--decoder", noise_decoder) as first:
        wait_until(lambda: cut.exists() and cut.read_bytes().count(b'"name": "cue/') >= 2)
        assert not interrupted_sessions(tmp_path)
        with pytest.raises(InputError, match="Another Reachlab"):
            check_request(resume_request(folder))
        family = [psutil.Process(first.pid), *psutil.Process(first.pid).children(recursive=True)]
        killed_at = pylsl.local_clock()
        for process in family:
            process.kill()

    last_kept = amplifier.began + load_streams(cut)["EEG"]["time_series"][-1, -1] / RATE
    assert killed_at - last_kept < 0.5
    assert [path for path, _ in interrupted_sessions(tmp_path)] == [folder]
    before = cut.read_bytes()

    with reachlab(*arguments, "--resume", "--json") as second:
        out, err = second.communicate(timeout=200)
    assert second.returncode == 0, err
    assert json.loads(out)["session"] == str(folder)
    assert cut.read_bytes() == before
    interrupted, again = read_record(folder).runs
    assert (interrupted.cut_off, again.position, again.trials) == (True, 0, 8)
    assert again.decoder == interrupted.decoder
    assert cues(folder / again.file)[: len(cues(cut))] == cues(cut)
    assert all(run.max_difference < 1e-9 for run in replay_session(folder))
    assert not interrupted_sessions(tmp_path)
    with pytest.raises(InputError, match="no runs left"):
        check_request(resume_request(folder))


def test_a_session_that_was_ended_early_resumes_on_the_same_stream_only(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, f"{OFFLINE}\nruns = 2"), automatic=True)
    engine.until(lambda: len(session.record.runs) == 2)
    engine.obey(cmd.EndSession())
    request = resume_request(session.folder.path)
    engine.host.connect(cmd.Connect("sim:channels=8"), fast=True)
    with pytest.raises(InputError, match="another stream"):
        engine.obey(request)
    # As if a crash had come between making a file and noting it.
    (session.folder.path / "run-03_offline.xdf").write_bytes(b"XDF:")
    engine.host.connect(cmd.Connect(SIM), fast=True)
    engine.obey(request, cmd.StartRun())
    run = engine.host.session.run.record
    assert (run.position, run.file) == (1, "run-04_offline.xdf")


def test_resuming_gets_past_a_damaged_run_and_a_damaged_decoder(engine, tmp_path):
    protocol = write_protocol(tmp_path, f"{OFFLINE}\nruns = 4\nrepeats = 2", f"{DIRECT}\nruns = 2")
    session = engine.begin(protocol, automatic=True)
    engine.until(lambda: len(session.record.runs) == 5)
    engine.obey(cmd.EndSession())
    for name in ("run-02_offline.xdf", "decoder-01.npz"):
        (session.folder.path / name).write_bytes(b"XDF:")
    engine.obey(replace(resume_request(session.folder.path), automatic=True))
    engine.until(lambda: engine.host.session.activity == "finished")
    assert engine.host.session.record.runs[-1].decoder == "decoder-02.npz"
    said = " ".join(notice.text for notice in engine.notices)
    assert "decoder is missing or damaged" in said
    assert "run-02_offline.xdf is missing or damaged" in said


def _be_a_window(study, protocol, running):
    engine, address = start_engine()
    window = Window(address)
    window.begin(SIM, study, protocol)
    window.send(cmd.StartRun())
    window.until(lambda: window.status.session.run_elapsed > 1)
    running.send(engine.pid)
    while window.link.open:
        window.listen()


def test_the_engine_outlives_a_crashed_window_and_a_new_one_takes_over(tmp_path):
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    protocol = write_protocol(tmp_path, f"{OFFLINE}\nrepeats = 5")
    crashing = context.Process(target=_be_a_window, args=(tmp_path, protocol, sender))
    crashing.start()
    assert receiver.poll(120)
    engine = psutil.Process(receiver.recv())
    try:
        assert find_orphan() is None
        crashing.kill()
        crashing.join()
        address = wait_until(find_orphan)
        file = tmp_path / "sub-P1" / "ses-01" / "run-01_offline.xdf"
        size = file.stat().st_size
        wait_until(lambda: file.stat().st_size > size + 20_000)
        window = Window(address)
        window.reaches("paused")
        window.until(lambda: not window.status.faults)
        window.send(cmd.Resume())
        window.until(lambda: window.status.session.trials_done)
        window.send(cmd.Quit())
        window.until(lambda: not window.link.open)
        window.close()
    finally:
        if engine.is_running():
            engine.kill()
    assert read_record(file.parent).runs[0].interruptions[0] == "window"
    assert np.diff(load_streams(file)["EEG"]["time_stamps"]).max() < 0.01
    assert find_orphan() is None


def test_a_hung_window_pauses_the_protocol_and_is_replaced(window, tmp_path):
    window.begin(SIM, tmp_path, write_protocol(tmp_path, f"{OFFLINE}\nrepeats = 5"))
    window.send(cmd.StartRun())
    window.reaches("running")
    time.sleep(0.5)  # For a first heartbeat.
    window.beating = False
    new = Window(wait_until(find_orphan))
    new.reaches("paused")
    window.until(lambda: window.heard(TakenOver))
    new.send(cmd.Quit())
    new.until(lambda: not new.link.open)
    new.close()
