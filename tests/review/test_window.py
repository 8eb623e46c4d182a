import multiprocessing

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLabel, QPushButton

from reachlab.storage.exclusions import excluded_trials
from reachlab.storage.participants import Participant, save_participant
from reachlab.ui.app import create_application
from reachlab.ui.models.setup import Setup
from reachlab.ui.review.deletion import DeletionDialog
from reachlab.ui.review.model import Review
from reachlab.ui.review.panel import ReviewPanel


class Clinician:
    def __init__(self, qtbot):
        create_application()
        self.qtbot, self.review, self.notices = qtbot, Review(), []
        self.panel = ReviewPanel(self.review, Setup())
        self.review.noticed.connect(self.notices.append)
        qtbot.addWidget(self.panel)
        self.panel.resize(1150, 640)
        self.panel.show()

    def button(self, text):
        found = self.panel.findChildren(QPushButton)
        return next((b for b in found if b.isVisible() and b.text().startswith(text)), None)

    def click(self, text):
        self.wait_for(lambda: self.button(text))
        self.qtbot.mouseClick(self.button(text), Qt.MouseButton.LeftButton)

    def wait_for(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=240_000)

    def settle(self):
        self.wait_for(lambda: not (self.review.working or self.review.saving))
        self.qtbot.wait(1)

    def reads(self, words):
        labels = [each for each in self.panel.findChildren(QLabel) if words in each.text()]
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
        return any(label.isVisible() for label in labels)


@pytest.fixture
def clinician(qtbot):
    before = set(multiprocessing.active_children())
    person = Clinician(qtbot)
    yield person
    person.review.close()
    assert set(multiprocessing.active_children()) <= before


def test_from_the_study_to_one_trial_and_its_exclusion(clinician, session):
    review, panel = clinician.review, clinician.panel
    save_participant(session.parents[1], Participant(id="P01", notes="<b>Tired</b>"), False)
    review.open(session.parents[1])
    clinician.click("P01")
    clinician.settle()
    assert panel.view.summaries["above chance?"].verdict.text() == "✓ Above chance"
    assert clinician.reads("<b>Tired</b>") and panel.simulated.isVisible()

    clinician.click("ses-01")
    clinician.wait_for(lambda: review.page and review.pages.fraction > 0)
    assert panel.progress.isVisible() and "direct" in panel.view.summaries
    clinician.click("Trials")
    viewer = panel.view.trials
    viewer.table.select_row(60)
    clinician.wait_for(lambda: not viewer.picture.pixmap.isNull())
    assert clinician.reads("Run 5, trial 7 · Right arm: ")
    clinician.click("Exclude trial")
    assert clinician.reads("Give a reason")
    viewer.reason.setText("<i>Sneezed</i>")
    clinician.click("Exclude trial")
    assert excluded_trials(session) == {("run-05_direct.xdf", 7): "<i>Sneezed</i>"}
    assert clinician.reads("Excluded: <i>Sneezed</i>")
    clinician.click("Summary")
    clinician.wait_for(lambda: "of 17 trials" in panel.view.summaries["direct"].sentence.text())


def test_exporting_withdrawing_and_deleting(clinician, session, tmp_path):
    review, folder, deleted = clinician.review, session.parent, []
    review.participant_deleted.connect(deleted.append)
    review.open(session)
    review.open(folder)
    clinician.settle()
    assert review.page.title == "P01"
    clinician.click("Export BIDS")
    dialog = clinician.panel.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "bids"))
    dialog.close()
    assert not clinician.button("Delete").isEnabled()
    clinician.settle()
    assert len(list(tmp_path.glob("bids/**/*.vhdr"))) == 6

    clinician.click("Mark as withdrawn")
    clinician.settle()
    assert clinician.reads("has withdrawn") and not clinician.button("Save report").isEnabled()
    clinician.click("Delete…")
    assert not clinician.button("Delete for good").isEnabled()
    clinician.panel.findChild(DeletionDialog).typed.setText("P01")
    clinician.click("Delete for good")
    clinician.wait_for(lambda: deleted)
    assert deleted == ["P01"] and not folder.exists()


def test_a_worker_that_dies_is_reported_and_replaced(clinician, session):
    before = set(multiprocessing.active_children())
    clinician.review.open(session.parent)
    (worker,) = set(multiprocessing.active_children()) - before
    worker.kill()
    clinician.settle()
    assert clinician.reads("The work stopped")
    clinician.review.open(session.parent / "nowhere")
    clinician.settle()
    assert clinician.reads("is not a folder")
