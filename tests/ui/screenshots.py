"""Makes the pictures in docs/images, by clicking through a simulated session.

    xvfb-run -a -s "-screen 0 1920x1080x24" python -m tests.ui.screenshots [FOLDER [THEME]]

With a folder, the pictures go there, with those of the states in between, and each at the size of
the screen too.
"""

import math
import os
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtTest import QTest

from reachlab.paths import RESOURCES
from reachlab.preferences import Preferences
from reachlab.stage.qt import prepare_qt
from tests.ui.experimenter import Experimenter, pause, pixels

DOCS = Path(__file__).resolve().parents[2] / "docs" / "images"
FOR_DOCS = (
    "electrodes",
    "run",
    "calibration",
    "playback",
    "participant-view",
    "montage",
    "protocol-editor",
    "pursuit",
)
STAGE_SIZES = {"participant-view": (960, 540), "pursuit": (640, 360)}


class Tour:
    def __init__(self, folder, everything):
        self.folder, self.everything = folder, everything
        self.pictures = {}
        self.user = Experimenter()
        self.window = self.user.window

    def shoot(self, name, widget=None):
        if name in FOR_DOCS:
            self.window.banner.clear()
        elif not self.everything:
            return
        pause(0.5)
        self.pictures[name] = pixels(widget or self.window).astype("uint8")
        if self.everything and widget is None:
            self.window.resize(self.window.screen().size())
            self.shoot(f"{name}-large", self.window)
            self.window.resize(1366, 768)
            pause(0.2)

    def save(self):
        """Only at the end: it would hold up the window for long enough to pause a run."""
        for name, values in self.pictures.items():
            picture = Image.fromarray(values)
            if name in STAGE_SIZES:
                # Software drawing leaves out the smoothing that a graphics card does.
                picture = picture.resize(STAGE_SIZES[name], Image.Resampling.LANCZOS)
            elif not self.everything:
                picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
            picture.save(self.folder / f"{name}.png", optimize=not self.everything)

    def set_up(self, study):
        user = self.user
        self.window.setup.choose_study(study)
        for page in ("Review", "Run", "Electrodes", "Participant"):
            user.click(page)
            self.shoot(f"empty-{page.lower()}")
        dialog = user.create_participant("P 01")
        self.shoot("mistaken-participant", dialog)
        user.click("Cancel")
        for pseudonym in ("P01", "P02", "P04"):
            user.create_participant(pseudonym)
        notes = "Cap size 56. Prefers morning sessions."
        user.create_participant("P03", consent="2025-03-04", condition="Feedback", notes=notes)
        user.connect_simulator(difficulty=0.1)
        user.click_electrode("T8")
        pause(5)
        self.shoot("electrodes")
        user.click("Spectrum")
        self.shoot("spectrum")
        user.click("Montage")
        self.shoot("montage")
        user.click("Next: Protocol")
        self.shoot("protocol")
        user.click("Edit a copy")
        editor = self.window.protocol_page.choice.editor
        editor.sections.setCurrentRow(1)
        editor.pages[1].entries.setCurrentRow(1)
        self.shoot("protocol-editor", editor)
        editor.close()
        self.window.protocol_page.room.open_timing_check()
        if self.everything:
            user.click("Start the check")
            user.wait_for(lambda: user.engine.status.timing)
            self.shoot("timing", user.find("Start the check").window())
        user.click("Close")
        user.begin("demo")
        self.shoot("waiting")

    def calibrate(self):
        user = self.user
        user.click("Fast-forward")
        user.go_on_until(lambda: user.session.needs_calibration and user.session.position == 4)
        user.click("Fast-forward")
        user.click("Calibrate")
        user.wait_for(lambda: user.session.calibration)
        self.shoot("calibrating")
        user.wait_for(lambda: user.session.calibration.result)
        self.shoot("calibration")
        user.click("Accept decoder")

    def steer(self):

        user, run_page = self.user, self.window.run_page
        user.click("Start run 5")
        QTest.keyClicks(run_page.notes.editor, "Relaxed and alert.")
        user.wait_for(lambda: user.session.trials_done >= 4)
        user.wait_for(self._reaching)
        scene = run_page.miniature.scene
        self.shoot("run")
        if user.session.activity == "running":
            user.click("Pause")
        user.click("Protocol")
        self.shoot("paused")
        self.shoot_scene("participant-view", scene)
        user.click("Resume")

    def shoot_scene(self, name, scene):
        from reachlab.stage.view import StageView

        stage = StageView()
        stage.resize(1920, 1080)
        stage.show_scene(scene)
        stage.show()
        pause(1)
        self.shoot(name, stage)
        stage.close()

    def _reaching(self):
        arms = self.window.run_page.miniature.scene.arms
        return any(
            arm.moving and arm.goal != arm.home and math.dist(arm.hand, arm.home) > 0.04
            for arm in arms
        )

    def finish(self):
        user, review = self.user, self.window.review
        user.click("Fast-forward")
        user.go_on_until(lambda: user.session.activity == "finished")
        user.click("Fast-forward")
        user.click("Next: Review")
        user.wait_for(lambda: review.result and not review.working)
        self.shoot("review")
        self.play_back(user.session.folder)
        user.click("End session")
        user.wait_for(lambda: user.session is None)
        user.click("Participant")
        self.shoot("participant")

    def pursue(self):
        user, miniature = self.user, self.window.run_page.miniature
        user.begin("pursuit")
        for skipped in (1, 2):
            user.choose_from_menu("Skip run")
            user.wait_for(lambda due=skipped: user.session.position == due)
        user.click("Start run")
        user.wait_for(lambda: user.session.run_elapsed > 20 and self._reaching())
        scene = miniature.scene
        self.shoot("pursuit-run")
        self.shoot_scene("pursuit", scene)

    def play_back(self, folder):
        from reachlab.ui.playback.window import open_playback

        playback = open_playback(self.window, folder)
        reel = self.user.wait_for(lambda: playback.reel)
        playback.player.scrubber.setValue(reel.movements[6].start + 45)
        self.shoot("playback", playback)
        self.user.choose(playback.decoders, "What if: decoder-01.npz")
        self.user.wait_for(lambda: playback.reel)
        self.shoot("what-if", playback)
        playback.close()


def main():
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS
    folder.mkdir(parents=True, exist_ok=True)
    prepare_qt()
    with tempfile.TemporaryDirectory() as home:
        os.environ["REACHLAB_HOME"] = home
        os.environ["LSLAPICFG"] = str(RESOURCES / "lsl-loopback.cfg")
        Preferences(theme=sys.argv[2] if len(sys.argv) > 2 else "light").save()
        tour = Tour(folder, everything=folder != DOCS)
        try:
            tour.set_up(Path(home) / "Reaching study")
            tour.calibrate()
            tour.steer()
            tour.finish()
            tour.pursue()
        finally:
            tour.user.leave()
            tour.save()


if __name__ == "__main__":
    main()
