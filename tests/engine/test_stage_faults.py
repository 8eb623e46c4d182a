"""The sound device or the participant's monitor goes away under a real stage process."""

import shutil
import subprocess

import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.stage.process import start_stage
from reachlab.storage.session import read_record
from tests.engine.protocols import OFFLINE, SIM, write_protocol


@pytest.fixture
def start(window, tmp_path):
    """Start the stage and a long run."""
    stages = []

    def start(placement=None):
        stages.append(start_stage(window.address, windowed=placement is not None))
        window.until(lambda: window.status.sound_problem is not None)
        window.send(placement or cmd.ShowStage(False))
        window.begin(SIM, tmp_path, write_protocol(tmp_path, f"{OFFLINE}\nrepeats = 50"))
        window.send(cmd.StartRun())
        window.until(lambda: window.status.session.run_elapsed > 1)
        return stages[0]

    yield start
    for stage in stages:
        stage.kill()
        stage.join()


def test_losing_the_sound_pauses_until_it_is_back_and_so_does_losing_the_stage(
    pulse, window, start
):
    stage = start()
    pulse.stop()
    window.until(lambda: "audio device" in window.status.faults.get("sound", ""))
    assert window.status.session.activity == "paused"
    pulse.start()
    window.until(lambda: not window.status.faults)
    window.send(cmd.Resume())
    window.reaches("running")
    stage.kill()
    window.until(lambda: "screen" in window.status.faults)
    assert window.status.session.activity == "paused"


@pytest.fixture
def monitors(monkeypatch):
    """Runs xrandr on a virtual screen of this test's own."""
    if not (shutil.which("Xvfb") and shutil.which("xrandr")):
        pytest.skip("needs Xvfb and xrandr")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp"]
    command += ["-screen", "0", "800x300x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
        yield lambda *arguments: subprocess.run(["xrandr", *arguments], check=True)
        server.terminate()


def test_losing_the_participants_monitor_pauses(monitors, stopped_pulse, window, start):
    monitors("--setmonitor", "*desk", "400/100x300/75+0+0", "screen")
    monitors("--setmonitor", "booth", "400/100x300/75+400+0", "none")
    start(cmd.ShowStage(True, "booth"))
    monitors("--delmonitor", "booth")
    window.until(lambda: "monitor has gone" in window.status.faults.get("screen", ""))
    assert window.status.session.activity == "paused"
    window.send(cmd.ShowStage(True, "desk"))
    window.until(lambda: not window.status.faults)


def test_the_timing_check_measures_all_three_and_is_stored(
    monitors, pulse, window, start, tmp_path
):
    start(cmd.ShowStage(True))
    assert "Pause first" in window.status.refusals[cmd.CheckTiming]
    window.send(cmd.Pause(), cmd.CheckTiming())
    window.until(lambda: window.status.checking_timing)
    assert cmd.Resume in window.status.refusals
    timing = window.until(lambda: window.status.timing)
    window.end()
    assert [found.name for found in timing.measurements] == ["loop", "frames", "cues"]
    assert all(found.count >= 5 and found.median_ms >= 0 for found in timing.measurements)
    assert pulse.seconds_of_tone(1000) > 0.3
    assert read_record(tmp_path / "sub-P1" / "ses-01").timing == timing
