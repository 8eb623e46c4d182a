"""Every paradigm from the first click to its report, by the main button alone."""

import pytest

from reachlab.protocols.schema import TASK_SETTINGS
from reachlab.storage.session import read_record
from reachlab.ui.models.next_step import Page
from tests.conftest import ROOT


def see_through(user, look=lambda: None):
    """Take whichever step the main button offers, and give the calibrations that were seen."""
    offers, main = [], user.window.transport.main

    def waits():
        assert user.errors == []
        look()
        at_rest = user.session.activity in ("waiting", "finished")
        return main.isEnabled() and (at_rest or main.text() == "Accept decoder")

    while user.window.page != Page.REVIEW:
        user.wait_for(waits, "for the next step")
        if main.text() == "Accept decoder":
            offers.append(user.window.run_page.calibration.result)
        before = user.session
        user.click(main.text())
        user.wait_for(lambda seen=before: user.session != seen or user.window.page == Page.REVIEW)
    return offers


@pytest.mark.parametrize("task", TASK_SETTINGS)
def test_a_paradigm_runs_from_start_to_report(task, user, tmp_path):
    user.create_participant("P01")
    user.connect_simulator()
    user.begin_file(ROOT / "tests" / "protocols" / "short" / f"{task}.toml")
    user.click("Fast-forward")
    offers = see_through(user)
    folder = user.session.folder
    assert offers and read_record(folder).last_decoder.calibration

    view, review = user.window.review_page.view, user.window.review
    user.wait_for(lambda: review.problem or (review.result and not review.working))
    assert any(card.verdict.text() == "✓ Above chance" for card in view.summaries.values())
    user.click("Save report")
    user.pick_path(tmp_path / "report.pdf")
    user.wait_for((tmp_path / "report.pdf").exists, "for the report")
    assert user.errors == [] and user.unexplained() == []
