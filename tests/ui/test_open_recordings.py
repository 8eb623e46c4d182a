import multiprocessing

import pytest
from PySide6.QtWidgets import QWidget

from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.session import read_record
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.opening.window import RecordingDialog
from tests.ui.hands import click, pick_paths, retype


@pytest.fixture
def dialog(themed, qtbot):
    before = set(multiprocessing.active_children())
    window = QWidget()
    engine = EngineClient(window)
    engine.state = "ready"
    dialog = RecordingDialog(window, engine, Setup(window))
    dialog.show()
    dialog.settle = lambda: qtbot.waitUntil(lambda: not dialog.recordings.activity, timeout=120_000)
    yield dialog
    for still_open in window.findChildren(RecordingDialog):
        still_open.close()
    qtbot.waitUntil(lambda: set(multiprocessing.active_children()) <= before, timeout=30_000)
    window.deleteLater()
    qtbot.wait(1)


def label(dialog, **directions):
    for event, direction in directions.items():
        choice = dialog.trials.choices[event][0]
        choice.setCurrentIndex(choice.findData(direction))


def test_real_runs_are_labelled_calibrated_and_added_for_review(dialog, data, tmp_path):
    click(dialog, "Add files")
    pick_paths(dialog, *(data / "imagery" / f"S007R{run}.edf" for run in ("04", "08")))
    assert dialog.files.table.rows[0][1] == "Reading…"
    dialog.settle()
    assert dialog.files.table.rows[1] == ("S007R08.edf", "64", "160 Hz", "2 min 05 s", "30")
    assert not click(dialog, "Calibrate") and "two events" in dialog.advice.text()
    label(dialog, T1="-x", T2="+x")
    retype(dialog.trials.channels, "FC3, FC4, C5, C3, Cz, C4, C6, CP3, CP4")

    click(dialog, "Calibrate")
    click(dialog, "Cancel")
    assert not dialog.recordings.activity and dialog.outcome is None
    click(dialog, "Calibrate")
    dialog.settle()
    assert "Above chance" in dialog.outcome.view.summary.verdict.text()
    click(dialog, "Save decoder")
    pick_paths(dialog, tmp_path / "mine.npz")
    assert len(load_decoder(tmp_path / "mine.npz").channels) == 9

    sessions = []
    dialog.imported.connect(sessions.append)
    retype(dialog.participant, "S007")
    click(dialog, "Add for review")
    assert not dialog.close()
    dialog.settle()
    record = read_record(sessions[0])
    assert (record.participant, len(record.runs)) == ("S007", 2)


def test_each_file_says_what_it_holds_or_what_is_wrong(dialog, data, tmp_path):
    broken, formats = tmp_path / "<b>cassé.edf", data / "formats"
    broken.write_text("no EEG")
    dialog.add_files([broken, formats / "minimal.xdf", formats / "test.vhdr", formats / "test.eeg"])
    dialog.settle()
    assert [row[0] for row in dialog.files.table.rows] == [
        f"✕ {broken.name}",
        "⚠ minimal.xdf",
        "test.vhdr",
    ]
    assert "damaged" in dialog.files.problem.text() and not click(dialog, "Play")
    click(dialog, "Remove")
    assert "too slow" in dialog.files.warnings.text()
    click(dialog, "Remove")

    label(dialog, S253="-x", S255="+x")
    assert "'S253' has no duration" in dialog.advice.text()
    retype(dialog.trials.start, "2")
    retype(dialog.trials.end, "0,5")
    assert "cannot run from 2 to 0.5 s" in dialog.advice.text()
    retype(dialog.trials.start, "0")
    assert dialog.trials.request().window == (0, 0.5)

    played = []
    dialog.play_requested.connect(played.append)
    click(dialog, "Play")
    assert played == [formats / "test.vhdr"]


def test_a_worker_that_dies_is_reported(dialog, tmp_path):
    before = set(multiprocessing.active_children())
    dialog.add_files([tmp_path / "a.edf"])
    (worker,) = set(multiprocessing.active_children()) - before
    worker.kill()
    dialog.settle()
    assert "The work stopped" in dialog.files.problem.text()


def test_any_label_is_a_class_for_a_classifier(dialog, data, qtbot):
    dialog.add_files([data / "formats" / "graz-left-right.gdf"])
    dialog.settle()
    label(dialog, **{"769": "-x"})
    dialog.trials.method.setCurrentText("fbcsp")
    qtbot.waitUntil(dialog.trials.names["769"].isVisible)
    assert dialog.trials.names["769"].text() == "-x" and "classes" in dialog.advice.text()
    for line, text in (
        (dialog.trials.names["769"], "left hand"),
        (dialog.trials.names["770"], "right hand"),
        (dialog.trials.start, "0.5"),
        (dialog.trials.end, "4"),
        (dialog.participant, "G1"),
    ):
        retype(line, text)
    assert not click(dialog, "Add for review")
    click(dialog, "Calibrate")
    dialog.settle()
    assert "Above chance" in dialog.outcome.view.summary.verdict.text()


def test_the_hands_channels_stand_in_for_events(dialog, data):
    dialog.add_files([data / "reaches" / "run-1_raw.fif"])
    dialog.settle()
    retype(dialog.trials.hand, "hand_x, hand_y")
    assert dialog.trials.request().kinematics == ("hand_x", "hand_y")
    dialog.trials.method.setCurrentText("riemann")
    assert not dialog.trials.hand.isEnabled()
