import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer

from reachlab.engine.clients.commands import (
    Pause,
    ReportFlicker,
    ReportRefresh,
    ShowStage,
    WithholdFlicker,
)
from reachlab.stage import flicker_guard, window
from reachlab.stage.flicker import FlickerLayer
from reachlab.stage.frame_clock import FrameClock
from reachlab.stage.lettering import Words
from reachlab.stage.relay import StageState
from reachlab.stage.view import StageView
from reachlab.tasks.flicker import Flicker, monitor_warning
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Box

SHOWN = ShowStage(True, full_screen=False)
WARNING = Scene(flicker_ahead=(7.5,))
BREAK = Scene(shapes=(Box((0, 0), (1, 1), "muted", False),))
FLICKER = replace(BREAK, flickers=(Flicker(7.5, Box((0, 0), (1, 1))),))
PATIENCE_MS = 30_000


def shown_frames(hz, real_hz=60.0, missed=(), count=600):
    """What a monitor shows in each frame, if the pictures for `missed` come too late."""
    clock, lit, rng = FrameClock(60.0), [], np.random.default_rng(0)
    for frame in range(-3, count):
        lit.append(lit[-1] if frame in missed else clock.is_lit(hz))
        if frame not in missed:
            clock.count(frame / real_hz + rng.uniform(0, 0.003))
    return np.array(lit[3:]), clock


def test_a_divisor_of_the_rate_is_the_same_in_every_cycle_even_at_59_94_hz():
    lit, clock = shown_frames(10, real_hz=59.94, count=3600)
    assert lit.tolist() == [True, True, True, False, False, False] * 600
    assert (clock.frames, clock.dropped, clock.locked) == (3600, 0, True)


@pytest.mark.parametrize("hz", [8, 9, 11, 13, 17, 21])
def test_other_frequencies_are_right_on_average(hz):
    lit, _ = shown_frames(hz)
    assert np.abs(np.fft.rfft(lit - lit.mean())).argmax() == 10 * hz
    assert lit.mean() == pytest.approx(0.5, abs=0.04)


def test_dropped_frames_are_counted_and_leave_the_phase_alone():
    lit, clock = shown_frames(9, missed={100, 200, 201})
    assert (clock.frames, clock.dropped) == (600, 3)
    assert lit[203:].tolist() == shown_frames(9)[0][203:].tolist()


def test_without_vertical_sync_the_frequency_holds_and_it_is_noticed():
    clock = FrameClock(60.0)
    for now in np.arange(0, 10, 0.001):
        clock.count(now)
    assert clock.frames == pytest.approx(600, abs=2)
    assert not clock.locked


def test_a_frequency_that_the_monitor_cannot_show():
    assert monitor_warning((7.5, 8.57, 10, 12, 30), 59.94) == ""
    assert "cannot show 8, 9, 11 Hz exactly" in monitor_warning((8, 9, 10, 11), 60)
    assert "cannot show a flicker of 40 Hz" in monitor_warning((10, 40), 60)
    assert not shown_frames(40)[0].any()


def test_no_instructions_displace_the_warning():
    words = Words.of(replace(WARNING, instructions="Look."), sound_works=True)
    assert words.alert.startswith("Warning")
    assert "seizures" in words.instructions
    assert words.instructions.endswith("Look.")


class Rig:
    """A real window, and an engine's pulse that can be stopped."""

    def __init__(self, qtbot):
        self.qtbot, self.sent, self.scene, self._pulsed = qtbot, [], Scene(), 0.0
        self.window = window.StageWindow(self.sent.append)
        qtbot.addWidget(self.window)
        self.surface = self.window.findChild(FlickerLayer).surface
        self.pulse = QTimer(self.window, interval=20)
        self.pulse.timeout.connect(lambda: self.show(self.scene))
        self.pulse.start()

    def show(self, scene):
        self.scene = scene
        self.window.follow(StageState(scene, SHOWN, may_flicker_at=time.monotonic()))

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def heard(self, kind):
        return [command for command in self.sent if isinstance(command, kind)]

    def warn_and_flicker(self):
        self.show(WARNING)
        self.show(WARNING)
        self.show(FLICKER)
        self.until(lambda: is_lit(self.surface))
        self.until(lambda: not is_lit(self.surface))


def is_lit(widget):
    image = widget.grab().toImage()
    return image.pixelColor(image.rect().center()).lightness() > 128


@pytest.fixture
def rig(qtbot, monkeypatch, request):
    monkeypatch.setattr(flicker_guard, "_READING_SECONDS", 0)
    monkeypatch.setattr(window, "has_graphics_card", lambda: getattr(request, "param", False))
    rig = Rig(qtbot)
    yield rig
    rig.pulse.stop()


@pytest.mark.parametrize("rig", [False, True], indirect=True, ids=["timer", "opengl"])
def test_it_flickers_after_the_warning_and_reports_its_frames(rig):
    rig.warn_and_flicker()
    rig.show(BREAK)
    assert rig.heard(ReportRefresh) == [ReportRefresh(rig.window.screen().refreshRate())]
    assert rig.heard(ReportFlicker)[0].frames > 0
    assert not is_lit(rig.window)


def test_no_flicker_without_the_warning_nor_after_a_mere_glimpse(rig, monkeypatch):
    monkeypatch.setattr(flicker_guard, "_READING_SECONDS", 60)
    for scene in (FLICKER, WARNING, WARNING, FLICKER):
        rig.show(scene)
        assert not rig.surface.isVisible()
    assert len(rig.heard(WithholdFlicker)) == 2


@pytest.mark.parametrize(
    ("scene", "key"),
    [(scene, key) for scene in (FLICKER, BREAK) for key in (Qt.Key.Key_Escape, Qt.Key.Key_Q)],
)
def test_a_key_stops_it_although_the_engine_takes_no_notice(rig, qtbot, scene, key):
    rig.warn_and_flicker()
    rig.show(scene)
    qtbot.keyClick(rig.window, key)
    assert not rig.surface.isVisible()
    assert rig.heard(Pause)
    for later in (BREAK, FLICKER):
        rig.show(later)
    assert not rig.surface.isVisible()
    rig.warn_and_flicker()


def test_it_stops_when_the_engine_falls_silent(rig):
    rig.warn_and_flicker()
    rig.pulse.stop()
    rig.until(lambda: not rig.surface.isVisible())
    assert rig.heard(ReportFlicker)


def test_a_window_that_was_hidden_warns_anew(rig):
    rig.warn_and_flicker()
    rig.window.hide()
    rig.show(FLICKER)
    rig.window.show()
    rig.show(FLICKER)
    assert not rig.surface.isVisible()


def test_the_miniature_and_playback_never_flicker(qtbot):
    view = StageView(miniature=True)
    qtbot.addWidget(view)
    view.show()
    view.show_scene(FLICKER)
    assert view.findChild(FlickerLayer) is None
    assert not is_lit(view)
