import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from reachlab.protocols.loading import load_protocol
from reachlab.storage.participants import load_participant
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from reachlab.ui.models.next_step import Page
from reachlab.ui.playback.movement import paths
from reachlab.ui.playback.window import PlaybackWindow
from tests.ui.experimenter import pause, pixels

NOTE = "<b>tired</b> after run 2"


def test_a_whole_session_by_mouse_and_keys(user, tmp_path):
    set_up(user)
    practise(user)
    pause_and_resume(user)
    user.click("Fast-forward")
    user.go_on_until(lambda: user.session.needs_calibration and user.session.position == 4)
    calibrate(user)
    user.go_on_until(lambda: user.session.activity == "finished")
    review(user, tmp_path / "report.html")

    folder = user.session.folder
    user.click("End session")
    user.wait_for(lambda: user.session is None)
    record = read_record(folder)
    assert [run.mode for run in record.runs if run.counts] == [
        *["offline"] * 4,
        "assisted",
        *["direct"] * 2,
    ]
    assert record.runs[0].position is None
    assert record.notes == NOTE
    assert record.montage.settings.excluded == ("Fp1",)
    assert user.errors == []

    user.click("Participant")
    assert user.window.participant_page.sessions.table.rows[0][0] == folder.name
    user.click("Open in Review")
    assert user.window.page == Page.REVIEW
    play_back(user, folder)
    assert_what_if_follows_the_tasks_rules(folder / record.runs[5].file)


def set_up(user):
    window = user.window
    user.create_participant("P01", consent="2024-05-06", condition="pilot")
    assert load_participant(window.setup.study, "P01").condition == "pilot"
    user.click("Next: Electrodes")
    assert not window.rail.simulated.isVisible()
    user.connect_simulator()
    assert window.rail.simulated.isVisible()
    user.click_electrode("Fp1")
    user.wait_for(lambda: window.electrodes_page.head.markers["Fp1"].shape == "struck")
    user.click("Next: Protocol")
    assert user.unexplained() == []
    user.begin("demo")
    assert window.page == Page.RUN


def practise(user):
    run_page = user.window.run_page
    user.click("Practice run")
    user.wait_for(lambda: user.session.practising)
    user.wait_for(lambda: any(arm.moving for arm in run_page.miniature.scene.arms))
    assert_arms_are_drawn(user)
    assert (pixels(run_page.plots.content.eeg)[20:-50, 70:-30].max(axis=2) < 130).mean() > 0.005
    user.press(Qt.Key.Key_F8)
    user.wait_for(lambda: not user.session.practising)


def assert_arms_are_drawn(user):
    """Lit solids have many shades, and their picture changes when the hand moves."""
    view = user.window.run_page.miniature.view

    def scene_without_words():
        picture = pixels(view)
        return picture[len(picture) // 3 : -len(picture) // 5]

    user.wait_for(lambda: len(np.unique(scene_without_words().reshape(-1, 3), axis=0)) > 300)
    before = scene_without_words()
    user.wait_for(lambda: (np.abs(scene_without_words() - before).max(axis=2) > 40).sum() > 100)


def pause_and_resume(user):
    user.press(Qt.Key.Key_F5)
    user.wait_for(lambda: user.session.schedule[0].state == "running")
    editor = user.window.run_page.notes.editor
    editor.setFocus()
    QTest.keyClicks(editor, NOTE)
    user.press(Qt.Key.Key_F8)
    pause(0.7)
    assert user.session.activity == "running", "keys must do nothing while typing"

    for page in Page:
        user.click(page.name.capitalize())
        assert user.unexplained() == []
    user.press(Qt.Key.Key_Space)
    user.wait_until("paused")
    user.click("Resume")
    user.wait_until("running")
    user.click("Run")


def calibrate(user):
    user.click("Calibrate")
    view = user.window.run_page.calibration
    user.wait_for(view.isVisible, "for the calibration's result")
    assert "Above chance" in view.view.summary.verdict.text()
    assert set(view.view.heads) == {"left", "right"}
    assert "Fp1" not in view.result.channels
    user.click("Accept decoder")
    user.wait_for(lambda: user.session.decoder)
    assert not view.isVisible()


def review(user, report):
    page, model = user.window.review_page, user.window.review
    user.click("Next: Review")
    user.wait_for(lambda: model.problem or (model.result and not model.working))
    assert list(page.view.summaries) == ["offline", "assisted", "direct"]
    assert "is above the chance level" in page.view.summaries["direct"].sentence.text()
    assert page.simulated.isVisible()
    user.click("Save report")
    user.pick_path(report)
    user.wait_for(lambda: not model.saving)
    assert "P01" in report.read_text(encoding="utf-8")


def play_back(user, folder):
    user.choose_from_menu("Play back")
    user.pick_path(folder)
    playback = user.dialog(PlaybackWindow)
    recorded = user.wait_for(lambda: playback.reel, "for the last run")
    assert recorded.recorded.accuracy == read_record(folder).runs[-1].accuracy
    scrubber = playback.player.scrubber
    QTest.mouseClick(scrubber, Qt.MouseButton.LeftButton, pos=QPoint(scrubber.width() // 2, 20))
    middle = scrubber.value()
    assert abs(middle / recorded.n_ticks - 0.5) < 0.01
    user.wait_for(lambda: abs(playback.plots.trace.now - middle / 40) < 0.1)
    before = pixels(playback.view)
    user.click("Play  ")
    user.wait_for(lambda: scrubber.value() > middle + 20)
    user.wait_for(lambda: (pixels(playback.view) != before).any())

    user.choose(playback.runs, "4: Offline")
    assert user.wait_for(lambda: playback.reel).recorded is None
    user.choose(playback.decoders, "What if: decoder-01.npz")
    what_if = user.wait_for(lambda: playback.reel, "for the other decoder")
    assert what_if.what_if.above_chance
    assert "flattered" in what_if.remarks[-1]


def assert_what_if_follows_the_tasks_rules(assisted_run):
    """Given the output that was recorded, the hand must go exactly where it went."""
    run = read_run(assisted_run)
    displayed = paths(run, load_protocol("demo"), what_if=True)[:, 2]
    ticks = np.concatenate([np.arange(trial.start, trial.stop) for trial in run.trials])
    assert np.abs(run.displayed[ticks]).max() > 0.1
    np.testing.assert_allclose(displayed[ticks], run.displayed[ticks], atol=1e-9)
