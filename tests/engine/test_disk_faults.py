"""The disk fills up or goes away under a real engine process."""

import os
import shutil
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.headless import Reporter, run_headless
from reachlab.errors import InputError
from reachlab.paths import settings_folder
from reachlab.storage.recorder import Recorder
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import interrupted_sessions, read_record
from tests.engine.drivers import load_streams, wait_until
from tests.engine.protocols import DIRECT, OFFLINE, SIM, write_protocol


def counter(path):
    return load_streams(path)["EEG"]["time_series"][:, -1]


@pytest.fixture
def folder(window, make_amplifier, tmp_path, noise_decoder):
    """A session whose first run is under way."""
    protocol = write_protocol(tmp_path, f"{DIRECT}\nrepeats = 5")
    source = make_amplifier().source
    folder = window.begin(source, tmp_path / "disk" / "study", protocol, decoder=noise_decoder)
    window.send(cmd.StartRun())
    window.until(lambda: window.status.session.run_elapsed > 1)
    window.until((folder / "run-01_direct.xdf").exists)
    return folder


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_pauses_and_loses_nothing(window, folder, tmp_path):
    engine = psutil.Process(window.process.pid)
    unlimited = engine.rlimit(psutil.RLIMIT_FSIZE)
    size = (folder / "run-01_direct.xdf").stat().st_size
    engine.rlimit(psutil.RLIMIT_FSIZE, (size + 10_001, unlimited[1]))
    window.until(lambda: "disk" in window.status.faults)
    assert window.status.session.activity == "paused"
    assert "Cannot write" in window.status.refusals[cmd.Resume]
    # The write that did not fit is taken back.
    wait_until(lambda: (folder / "run-01_direct.xdf").stat().st_size < size + 10_001)

    (tmp_path / "a file").touch()
    window.send(cmd.MoveSession(tmp_path / "a file"))
    assert "Cannot write" in window.until(lambda: window.errors)[0]
    engine.rlimit(psutil.RLIMIT_FSIZE, unlimited)
    window.send(cmd.MoveSession(tmp_path / "spare"))
    window.until(lambda: window.status.session.folder != folder and not window.status.faults)
    moved = window.status.session.folder
    window.send(cmd.Resume())
    window.until(lambda: window.status.session.trials_done)
    window.end()

    assert (np.diff(counter(moved / "run-01_direct.xdf")) == 1).all()
    assert read_run(moved / "run-01_direct.xdf").named("paused")[0]["name"] == "paused/disk"
    assert not interrupted_sessions(folder.parents[1])


@pytest.mark.skipif(sys.platform == "win32", reason="renames a folder with an open file")
def test_a_disk_that_goes_away_loses_no_sample_and_the_run_is_done_again(window, folder, tmp_path):
    (tmp_path / "disk").rename(tmp_path / "unplugged")
    window.until(lambda: "disk" in window.status.faults)
    window.send(cmd.MoveSession(tmp_path / "spare"))
    window.until(lambda: window.status.session.folder != folder and not window.status.faults)
    moved = window.status.session.folder
    window.send(cmd.StartRun())
    window.until(lambda: window.status.session.run_elapsed > 0.5)
    window.end()

    assert not (tmp_path / "disk").exists()
    files = [
        tmp_path / "unplugged" / folder.relative_to(tmp_path / "disk") / "run-01_direct.xdf",
        moved / "run-01_direct_rest-of.xdf",
        moved / "run-02_direct.xdf",
    ]
    assert (np.diff(np.concatenate([counter(file) for file in files])) == 1).all()
    assert [(run.position, run.cut_off) for run in read_record(moved).runs] == [
        (0, True),
        (0, False),
    ]
    assert (moved / "decoder-01.npz").exists()
    assert (moved / "protocol.toml").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="renames a folder with an open file")
def test_a_headless_session_goes_on_in_the_spare_folder(tmp_path):
    class Unplugger(Reporter):
        def progress(self, status):
            if status.run_elapsed > 0.5 and (tmp_path / "disk").exists():
                (tmp_path / "disk").rename(tmp_path / "unplugged")

    request = cmd.BeginSession(
        tmp_path / "disk", "P1", write_protocol(tmp_path, OFFLINE, move=0.25)
    )
    folder = run_headless(request, SIM, False, Unplugger(), spare=tmp_path / "spare")
    assert folder.is_relative_to(tmp_path / "spare")
    assert read_record(folder).runs[-1].state == "done"


@pytest.mark.skipif(sys.platform == "win32", reason="a named pipe stands in for the hung disk")
def test_a_disk_that_hangs_can_be_left(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    old.mkdir()
    new.mkdir()
    pipe = old / f".record.{os.getpid()}.partial"
    os.mkfifo(pipe)
    recorder = Recorder(old)
    recorder.save("record", b"kept")
    assert "does not answer" in wait_until(lambda: recorder.problem)
    assert not recorder.move(new)
    recorder.close()
    assert (recorder.problem, (new / "record").read_bytes()) == ("", b"kept")
    pipe.read_bytes()


def test_a_log_that_is_taken_away_stops_nothing(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, OFFLINE), automatic=True)
    session.folder.recorder.flush()
    (session.folder.path / "session.log").unlink()
    engine.until(lambda: session.activity == "finished")
    engine.obey(cmd.EndSession())
    assert "The session ended" in (session.folder.path / "session.log").read_text()


def test_a_run_is_not_started_without_room_for_it(engine, tmp_path, monkeypatch):
    session = engine.begin(write_protocol(tmp_path, OFFLINE))
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1_000_000))
        session.folder.recorder.flush()
        with pytest.raises(InputError, match="has 1 MB of free space"):
            engine.obey(cmd.StartRun())
        engine.until(lambda: "disk" in engine.host.status().faults)
    engine.until(lambda: not engine.host.status().faults)
    engine.obey(cmd.StartRun())
    assert session.activity == "running"


@pytest.mark.skipif(sys.platform == "win32", reason="removes a folder with an open file")
def test_ending_without_a_disk_rescues_what_is_in_memory(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, OFFLINE))
    session.folder.recorder.flush()
    shutil.rmtree(engine.study)
    session.start_run()
    while session.running:
        session.feed(engine.host.connection.source.read(0))
    with pytest.raises(InputError, match="was saved in"):
        engine.obey(cmd.EndSession())
    rescued = settings_folder() / "rescued" / "sub-P1" / "ses-01"
    assert len(read_run(rescued / read_record(rescued).runs[0].file).trials) == 4
