import os
import subprocess
import sys

import numpy as np
from PySide6.QtCore import Qt

REACHLAB = [sys.executable, "-m", "reachlab"]


def test_a_recording_played_into_lsl_moves_the_arm(user, data, tmp_path):
    imagery, decoder, name = data / "imagery", tmp_path / "S007.npz", f"S007-{os.getpid()}"
    training = [imagery / "S007R04.edf", imagery / "S007R08.edf"]
    options = ["--method", "bandpower", "--event", "T1=-x", "--event", "T2=+x", "--out", decoder]
    publish = [*REACHLAB, "publish", imagery / "S007R12.edf", "--name", name]
    subprocess.run([*REACHLAB, "calibrate", *training, *options], check=True)
    with subprocess.Popen(publish) as amplifier:
        try:
            user.create_participant("S007")
            connect_to(user, name)
            steer_freely(user, decoder)
        finally:
            amplifier.terminate()
    user.wait_for(lambda: "stream" in user.window.faults.shown, "for the stalled stream")
    user.wait_until("paused")
    assert not user.window.transport.main.isEnabled()
    user.click("Stop run")
    user.wait_for(lambda: user.session.runs_recorded == 1)
    assert user.errors == []


def connect_to(user, name):
    streams = user.window.electrodes_page.source.streams
    user.click("Next: Electrodes")

    def listed():
        user.wait_for(user.find("Search again").isEnabled)
        found = streams.findItems(name, Qt.MatchFlag.MatchStartsWith)
        return found or user.click("Search again")

    streams.setCurrentItem(user.wait_for(listed, "for the stream")[0])
    user.click("Connect")
    user.click("Next: Protocol")
    assert not user.window.rail.simulated.isVisible()
    assert not user.window.transport.fast.isVisible()


def steer_freely(user, decoder):
    window = user.window
    user.choose(window.protocol_page.choice.protocols, "free-control")
    assert not window.transport.main.isEnabled()
    assert "needs a decoder file" in window.transport.detail.text()
    user.click("Choose…")
    user.pick_path(decoder)
    user.click("Begin session")
    user.wait_for(lambda: window.placement.visible, "for the participant's window")
    user.click("Start run 1")

    def sideways():
        arms = window.run_page.miniature.scene.arms
        return max((abs(arm.hand[0] - arm.home[0]) for arm in arms), default=0)

    user.wait_for(lambda: sideways() > 0.02, "for the hand to move 2 cm")
    displayed_x = [window.run_page.plots.content.paths.curves[2, arm, 0] for arm in range(2)]
    user.wait_for(
        lambda: any(c.yData is not None and (np.abs(c.yData) > 1).any() for c in displayed_x)
    )
