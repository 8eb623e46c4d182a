import shutil

import numpy as np
import pytest

from reachlab.analysis.comparison.trying import Job, attempt
from reachlab.analysis.paradigms.coadaptive.review import across
from reachlab.analysis.paradigms.coadaptive.rhythms import ALL
from reachlab.analysis.paradigms.coadaptive.summary import summarise
from reachlab.analysis.paradigms.coadaptive.trials import feedback_trials
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.session import review_session
from reachlab.engine.clients import commands as cmd
from reachlab.engine.replay import replay_session
from reachlab.storage.exclusions import log_exclusion
from reachlab.tasks.coadaptive_windows import window_ends
from tests.conftest import ROOT
from tests.engine.drivers import FastEngine

SHORT = ROOT / "tests" / "protocols" / "short" / "coadaptive.toml"
SIM = "sim:channels=16,rate=128,difficulty={}"


def go(study, protocol, difficulty, until, **options):
    engine = FastEngine(study)
    try:
        session = engine.begin(str(protocol), SIM.format(difficulty), automatic=True, **options)
        engine.until(lambda: until(session))
        engine.obey(cmd.EndSession())
        return session.folder.path
    finally:
        engine.close()


def finished(session):
    return session.activity == "finished"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It is ended in its second updating run, and resumed."""
    study = tmp_path_factory.mktemp("study")
    begun = go(
        study, SHORT, 0, lambda s: s.schedule.position == 2 and s.running and s.run.ticks > 9
    )
    return go(study, SHORT, 0, finished, resume=begun)


def test_a_good_participant_reaches_control_with_an_update_after_each_run(folder):
    record = StoredSession(folder).record
    runs = [run for run in record.runs if run.counts]
    assert [run.kind for run in runs] == ["training", "updating", "updating", "control"]
    assert [run.decoder for run in runs] == ["", *(each.file for each in record.decoders)]
    assert runs[-1].facts["thresholds"] == runs[-2].facts["thresholds"]
    result = review_session(folder)
    assert [finding.key for finding in result.findings] == [
        "trial_accuracy",
        "window_accuracy",
        "control_accuracy",
    ]
    assert result.findings[0].above_chance
    assert result.findings[0].trials == 16


def test_the_feedback_came_from_scores_that_a_replay_gives_again(folder):
    assert max(each.max_difference or 0 for each in replay_session(folder)) < 1e-6
    stored = StoredSession(folder).runs[-2].stored
    for each in feedback_trials(stored):
        ends = window_ends(each.trial.start, each.trial.stop)
        assert each.distances == pytest.approx(stored.scores[ends, 1], abs=1e-6)


def test_each_hand_weakens_the_rhythms_of_the_other_side(folder):
    r_squared = summarise(StoredSession(folder), silent).rhythms.r_squared[ALL]
    assert np.mean(r_squared["C3"]) < 0 < np.mean(r_squared["C4"])


def test_sessions_are_compared_and_what_is_lost_or_excluded_is_left_out(folder, tmp_path):
    other = shutil.copytree(folder, tmp_path / "sub-P1" / "ses-02")
    (section,) = across([review_session(folder), review_session(other)], silent)
    assert [block.kind for block in section.blocks] == ["picture", "text", "table", "table"]
    factor, _, _, highest = section.blocks[-1].rows[0]
    assert (factor, highest.split(", ")[0]) == ("Threshold", "with")
    next(other.glob("run-02*.xdf")).write_bytes(b"")
    log_exclusion(other, StoredSession(other).runs[-2].record.file, 2, "They coughed.")
    result = review_session(other)
    assert [finding.trials for finding in result.findings[:2]] == [7, 7]
    assert any("excluded 1" in text and "of 8 trials" in text for text in result.trust.concerns)


def test_other_classifiers_can_be_compared_on_it_afterwards(folder):
    fitting, unfitting = (attempt(Job(folder, name, True))[1] for name in ("riemann", "fbcca"))
    assert fitting.value > fitting.chance
    assert (unfitting.task, unfitting.value, unfitting.problem) == ("coadaptive", None, "")


def test_nothing_is_found_where_nothing_was_planted(tmp_path):
    protocol = tmp_path / "null.toml"
    text = SHORT.read_text(encoding="utf-8").replace("runs = 3", "runs = 1")
    protocol.write_text(text.replace("updating_arrows = 8", "updating_arrows = 20"), "utf-8")
    result = review_session(go(tmp_path / "study", protocol, 1, finished))
    assert not any(finding.above_chance for finding in result.findings)
    assert "control phase was not reached" in result.sentence
