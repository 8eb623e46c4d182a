import os
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from reachlab.engine.clients.commands import Pause, Rate, ReportSound, ShowStage
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import Notice
from reachlab.stage.process import start_stage
from tests.stage.scenes import TWO_ARMS
from tests.stage.x11 import Display

TITLE = "Reachlab participant view"


@pytest.mark.skipif(sys.platform != "linux", reason="presses keys through X11")
def test_window_shows_on_request_sends_keys_and_ends_with_the_engine(stage, qapp, capfd):
    stage.start(windowed=True)
    problem = stage.next(ReportSound).problem
    assert "No audio device" in problem
    assert "shown as text" in problem

    with closing(Display()) as display:
        assert not display.visible_window(TITLE)
        os.kill(stage.process.pid, signal.SIGINT)
        stage.send(Notice("info", "not meant for the stage"))
        stage.send(replace(TWO_ARMS, question="How tired are you?"))
        stage.send(ShowStage(True, screen="an unplugged monitor"))
        window = stage.wait_for(lambda: display.visible_window(TITLE))
        display.press(window, "7")
        display.press(window, "space")
        assert stage.next(Rate, Pause) == Rate(7)
        assert isinstance(stage.next(Rate, Pause), Pause)

        stage.send(ShowStage(False))
        stage.wait_for(lambda: not display.visible_window(TITLE))
        stage.send(ShowStage(True, full_screen=False))
        stage.wait_for(lambda: display.visible_window(TITLE))

    assert stage.finish() == 0
    printed = capfd.readouterr()
    assert printed.out == ""
    assert "ALSA" not in printed.err
    assert "Traceback" not in printed.err


def test_stage_ends_quietly_if_the_engine_has_already_gone():
    hub = Hub()
    hub.close()
    process = start_stage(hub.address, windowed=True)
    process.join(timeout=60)
    assert process.exitcode == 0


def test_starting_a_stage_loads_no_heavy_library_in_the_parent():
    code = "import sys, reachlab.stage.process; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"PySide6", "psychopy", "vispy", "numpy"} & set(loaded)
