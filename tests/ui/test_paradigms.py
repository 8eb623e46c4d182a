"""Every paradigm from the first click to its report, with the choices that it leaves open."""

import pytest

from reachlab.analysis.session import review_session
from reachlab.protocols.schema import TASK_SETTINGS
from reachlab.storage.session import read_record
from reachlab.ui.models.next_step import Page
from reachlab.ui.run.choices import ChoicesDialog
from reachlab.ui.widgets.blocks import PictureView
from tests.conftest import ROOT


def see_through(user, at_offer=lambda user: None, look=lambda: None):
    """Take whichever step the main button offers. `at_offer` comes before the first decoder."""
    main, pending = user.window.transport.main, [at_offer]

    def waits():
        assert user.errors == []
        look()
        at_rest = user.session.activity in ("waiting", "finished")
        return main.isEnabled() and (at_rest or main.text() == "Accept decoder")

    while user.window.page != Page.REVIEW:
        user.wait_for(waits, "for the next step")
        if main.text() == "Accept decoder" and pending:
            pending.pop()(user)
        before = user.session
        user.click(main.text())
        user.wait_for(lambda seen=before: user.session != seen or user.window.page == Page.REVIEW)
    assert not pending


def open_choices(user):
    user.click("Check and change")
    dialog = user.dialog(ChoicesDialog)
    assert any(view.isVisible() for view in dialog.findChildren(PictureView))
    return dialog


def calibrate_again(user, key, answer):
    def chosen():
        result = user.session.calibration and user.session.calibration.result
        return result and next(set(c.chosen) for c in result.choices if c.key == key)

    user.click("Calibrate again with these")
    user.wait_for(lambda: chosen() == set(answer), "for the new decoder")


def confirm_components(user):
    (field,) = open_choices(user).fields.values()
    assert field.answer, "the simulated participant blinks"
    user.click("Confirm")


def remove_another_component(user):
    ((key, field),) = open_choices(user).fields.items()
    list(field.boxes.values())[-1].click()
    calibrate_again(user, key, field.answer)


def choose_another_channel(user):
    fields = open_choices(user).fields
    assert "band" in fields
    taken = fields["first"].answer + fields["second"].answer
    other = next(name for name in ("Cz", "C3", "C4") if name not in taken)
    user.choose(fields["second"].options, other)
    calibrate_again(user, "second", [other])
    assert other in user.window.run_page.calibration.choices.text()


AT_OFFER = {
    "block-reaches": confirm_components,
    "circles": remove_another_component,
    "erd-feedback": choose_another_channel,
}


@pytest.mark.parametrize("task", TASK_SETTINGS)
def test_a_paradigm_runs_from_start_to_report(task, user, tmp_path):
    user.create_participant("P01")
    user.connect_simulator()
    user.begin_file(ROOT / "tests" / "protocols" / "short" / f"{task}.toml")
    assert user.window.run_page.hand.isVisible() == TASK_SETTINGS[task].tracks_hand
    user.click("Fast-forward")
    see_through(user, AT_OFFER.get(task, lambda user: None))
    assert user.wait_for(lambda: read_record(user.session.folder).last_decoder).calibration

    view, review = user.window.review_page.view, user.window.review
    user.wait_for(lambda: review.problem or (review.result and not review.working))
    verdicts = {card.verdict.text() for card in view.summaries.values()}
    # So few trials need not beat chance. The longer, seeded sessions of other tests must.
    assert verdicts & {"✓ Above chance", "Not above chance"}
    assert task != "ssvep" or "✓ Above chance" in verdicts
    found = {each.title.lower(): each for each in review_session(user.session.folder).findings}
    for title, card in view.summaries.items():
        assert (card.verdict.text() == "✓ Above chance") == bool(found[title].above_chance)
    user.click("Save report")
    user.pick_path(tmp_path / "report.html")
    user.wait_for((tmp_path / "report.html").exists, "for the report")
    assert user.errors == [] and user.unexplained() == []
