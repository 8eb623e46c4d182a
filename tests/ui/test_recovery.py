"""Crashes and faults as the experimenter meets them, with real processes."""

import shutil
import signal
import subprocess
import sys
import time

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reachlab.engine.clients.takeover import find_orphan
from reachlab.storage.formats import open_recording
from reachlab.storage.session import read_record
from tests.ui.experimenter import PATIENCE, Experimenter

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and files")


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def start_a_run(user):
    user.create_participant("P01")
    user.connect_simulator()
    user.begin("demo")
    user.click("Start run 1")
    user.wait_for(lambda: user.session.run_elapsed > 0.5)


@posix
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_new_window_takes_over_from_one_that_crashed_or_hangs(qtbot, tmp_path, fate):
    folder = tmp_path / "sub-demo" / "ses-01"
    run_file = folder / "run-01_offline.xdf"
    first = subprocess.Popen([sys.executable, "-m", "reachlab", "demo", "--out", tmp_path])
    user = None
    try:
        wait_for(lambda: run_file.exists() and run_file.stat().st_size)
        first.send_signal(getattr(signal, fate))
        wait_for(find_orphan)
        size = run_file.stat().st_size
        wait_for(lambda: run_file.stat().st_size > size)

        user = Experimenter()
        user.wait_for(lambda: user.session, "for the takeover")
        assert (user.session.folder, user.window.setup.participant) == (folder, "demo")
        assert user.window.setup.protocol_name == "demo"
        assert any("taken over" in notice.text for notice in user.window.banner.notices)
        # A window that wakes up must leave the engine to the new one.
        first.send_signal(signal.SIGCONT)
        elapsed = user.session.run_elapsed
        user.wait_for(lambda: user.session.run_elapsed > elapsed + 2, "for the run to go on")
        assert user.engine.status.stage_connected
        assert user.engine.line.stage is None
        user.wait_for(lambda: not user.window.faults.isVisible())
    finally:
        if user is not None:
            user.leave()
        first.kill()
        first.wait()
    (run,) = read_record(folder).runs
    assert run.interruptions[0] == "window"
    assert open_recording(run_file).n_samples > 0


def test_a_session_whose_engine_died_is_resumed_at_once_or_at_the_next_start(user):
    start_a_run(user)
    folder = user.session.folder
    QTest.keyClicks(user.window.run_page.notes.editor, "Dry gel")
    user.wait_for(lambda: read_record(folder).notes == "Dry gel")
    user.kill_engine()
    assert "The engine has stopped" in user.window.banner.message.text()
    assert "cut off in run 1" in user.window.recovery.question.message.text()
    user.click("Resume the session")
    user.wait_for(lambda: user.session)
    assert user.session.folder == folder
    assert user.window.run_page.notes.editor.toPlainText() == "Dry gel"
    user.click("Start run 1")
    user.wait_for(lambda: len(read_record(folder).runs) == 2)
    user.kill_engine()

    later = Experimenter()
    try:
        later.click("Leave it")
        later.window.recovery.offer()
        assert not later.window.recovery.question.isVisible()
        later.window.participant_page.people.setCurrentRow(0)
        later.click("Resume")
        later.wait_for(lambda: later.session)
        assert (later.session.folder, later.session.position) == (folder, 0)
    finally:
        later.leave()
    assert [run.cut_off for run in read_record(folder).runs] == [True, True]


@posix
def test_a_run_survives_a_freeze_a_lost_stage_a_lost_disk_and_a_slip_to_close(user, tmp_path):
    window = user.window
    start_a_run(user)
    user.wait_for(lambda: user.engine.status.stage_connected)
    time.sleep(3.5)
    user.wait_for(lambda: any("froze" in notice.text for notice in window.banner.notices))
    user.click("Resume")
    user.wait_until("running")

    user.engine.line.stage.kill()
    user.wait_until("paused")
    user.click("Show it again")
    user.wait_for(lambda: not window.faults.isVisible(), "for the participant's window")
    user.click("Resume")
    user.wait_until("running")

    shutil.rmtree(window.setup.study)
    window.setup.study.write_text("Where the disk was")
    user.wait_for(lambda: "disk" in window.faults.shown, "for the alarm")
    user.wait_until("paused")
    assert not window.transport.main.isEnabled()
    user.click("Choose another folder")
    user.pick_path(tmp_path)
    user.wait_for(lambda: not window.faults.isVisible(), "for the move")
    user.wait_for(lambda: user.session.folder == tmp_path / "sub-P01" / "ses-01")
    assert window.setup.study == tmp_path
    assert read_record(user.session.folder).participant == "P01"
    if user.session.activity == "paused":
        user.click("Stop run")
    user.click("Start run")
    user.wait_until("running")
    assert_closing_asks_first(user)


def assert_closing_asks_first(user):
    window = user.window
    window.close()
    assert window.isVisible()
    assert QApplication.activeModalWidget() is None
    elapsed = user.session.run_elapsed
    user.wait_for(lambda: user.session.run_elapsed > elapsed, "for the run to go on")
    user.click("Keep going")
    assert not window.question.isVisible()

    engine = user.engine.line.process
    window.close()
    user.click("End the session and close")
    assert not window.isVisible()
    assert engine.exitcode == 0
    assert read_record(window.last_session).runs[-1].state == "stopped"
