import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.paradigms.base import across, review_of
from reachlab.analysis.paradigms.pursuit.outcome import outcome_of
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.scoring import score_session
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.session import review_session
from reachlab.errors import InputError
from reachlab.protocols.loading import parse_protocol
from reachlab.protocols.timeline import plan_runs
from reachlab.storage.exclusions import log_exclusion
from reachlab.tasks.base import Sensed
from reachlab.tasks.eyes import EyeTask
from reachlab.tasks.pursuit import PursuitTask, goes_with
from reachlab.tasks.snakes import SNAKES, snake_path
from tests.analysis.simulated_sessions import simulate
from tests.benchmarks.pursuit import millimetres_off
from tests.conftest import ROOT

SHORT = (ROOT / "tests" / "protocols" / "short" / "pursuit.toml").read_text()
LONGER = SHORT.replace("trial_seconds = 9", "trial_seconds = 20").replace(
    "movement_trials = 2", "movement_trials = 3"
)
PUBLISHED = (ROOT / "paradigms" / "pursuit.toml").read_text(encoding="utf-8")
DECODED = np.array([0.03, -0.02, 0.5])


def protocol_of(text):
    return parse_protocol(text, "test.toml").for_arm("right")


def play(task, sense=lambda tick, task: Sensed(position=DECODED, tracked=task.ideal[0].copy())):
    """The happenings with their ticks, and the displayed hand."""
    happenings, hands = [], []
    while not task.finished:
        task.sensed = sense(len(hands), task)
        task.advance(len(hands), np.zeros((1, 3)))
        task.scene()
        happenings += [(len(hands), each) for each in task.happenings]
        task.happenings = []
        hands.append(task.hand[0].copy())
    return happenings, np.array(hands)


def ended(happenings):
    return [each.details for _, each in happenings if each.name == "trial-end"]


def record(folder, text, difficulty):
    (folder / "pursuit.toml").write_text(text)
    return simulate(folder, folder / "pursuit.toml", f"difficulty={difficulty},rate=100,mains=0")


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    session = record(tmp_path_factory.mktemp("pursuit"), LONGER, 0)
    return review_session(session.folder).summary(), session


def test_the_published_schedule():
    plans = plan_runs(protocol_of(PUBLISHED))
    assert [plan.trials for plan in plans] == [27] * 2 + [10] * 11
    shares = [round(100 * (1 - plan.assistance)) for plan in plans if plan.mode != "offline"]
    assert shares == [33, 33, 66, 66, 100, 100]


def test_a_band_that_is_upside_down_is_refused():
    with pytest.raises(InputError, match="highest_hz"):
        protocol_of(PUBLISHED.replace("highest_hz = 0.4", "highest_hz = 0.15"))


def test_the_snakes_differ_keep_their_band_and_are_uncorrelated():
    settings = protocol_of(PUBLISHED).pursuit
    paths = np.array([snake_path(settings, number)[:, :2] for number in range(SNAKES)])
    assert len({path.round(6).tobytes() for path in paths}) == 96
    assert not paths[:, [0, -1]].any()
    np.testing.assert_allclose(np.linalg.norm(paths, axis=2).max(axis=1), settings.reach)
    power, hz = (np.abs(np.fft.rfft(paths, axis=1)) ** 2).sum(axis=(0, 2)), np.arange(461) / 23
    assert power[(hz > 0.15) & (hz < 0.45)].sum() > 0.95 * power.sum()
    both = np.concatenate([paths, np.gradient(paths, axis=1)], axis=2).reshape(-1, 4)
    np.testing.assert_allclose(np.corrcoef(both.T), np.eye(4), atol=0.01)


def test_an_eye_run_has_each_condition_and_keeps_to_its_schedule():
    protocol = protocol_of(SHORT)
    happenings, hands = play(EyeTask(protocol, np.random.default_rng(0)))
    counts = Counter(each["trial"]["target"] for each in ended(happenings))
    assert counts == {"rest": 4, "horizontal": 2, "vertical": 2, "blink": 2}
    assert len(hands) <= 40 * plan_runs(protocol)[0].seconds


@pytest.mark.parametrize("share", [0, 0.33, 1])
def test_the_arm_mixes_the_hand_and_the_eeg_in_the_plane(share):
    real = np.array([-0.01, 0.01, 0.3])
    task = PursuitTask(protocol_of(SHORT), [0], share)
    happenings, hands = play(task, lambda *_: Sensed(position=DECODED, tracked=real))
    trial = ended(happenings)[0]["trial"]
    np.testing.assert_allclose(hands[trial["start"]], real * [1, 1, 0])
    expected = ((1 - share) * real + share * DECODED) * [1, 1, 0]
    np.testing.assert_allclose(hands[trial["stop"] - 1], expected)


def test_a_snake_waits_for_the_hand_but_not_for_ever():
    def first_start(home_from):
        def sense(tick, _):
            return Sensed(tracked=np.array([0.1 * (tick < home_from), 0, 0]))

        happenings, _ = play(PursuitTask(protocol_of(SHORT), [0], 0), sense)
        return ended(happenings)[0]["trial"]["start"] / 40

    assert first_start(0) == 2
    assert 5.5 < first_start(200) < 6
    assert first_start(10_000) == 12


def test_an_aborted_snake_comes_again_at_the_end():
    task = PursuitTask(protocol_of(SHORT), [5, 6, 7], 0.5)
    happenings, _ = play(task, lambda tick, _: Sensed(None, DECODED, np.zeros(3), tick == 200))
    assert [each["step"] for each in ended(happenings)] == [1, 2, 0]
    assert [tick for tick, each in happenings if each.name == "trial-aborted"] == [200]
    assert task.facts["aborted"] == 1


def test_a_run_of_nothing_but_artefact_and_no_hand_ends_in_its_time():
    protocol = protocol_of(SHORT)
    task = PursuitTask(protocol, [5, 6, 7], 1)
    happenings, hands = play(task, lambda *_: Sensed(None, DECODED, np.full(3, np.nan), True))
    assert len(ended(happenings)) == 3
    assert np.isfinite(hands).all()
    assert len(hands) <= 40 * plan_runs(protocol)[-1].seconds


def test_a_session_goes_from_eye_runs_to_eeg_control(recorded):
    summary, session = recorded
    assert [run["trials"] for run in summary["runs"]] == [13, 3, 3, 3, 3, 3]
    assert [run["chance"] for run in summary["runs"]] == [None] * 4 + [0.5] * 2
    snakes = [n for run in session.record.runs for n in run.facts.get("snakes", [])]
    assert len(set(snakes)) == 15
    last = session.runs[-1].stored
    steered = slice(last.trials[0].start + 40, last.trials[0].stop)
    expected = last.position[steered, :2].clip(-0.18, 0.18)
    np.testing.assert_allclose(last.displayed[steered, 0, :2], expected, atol=1e-6)


def test_the_review_finds_the_planted_signal_and_its_source(recorded):
    outcome = outcome_of(recorded[1], silent)
    assert list(outcome.conditions) == [0, 50, 100]
    velocity = outcome.conditions[0].quantities["Velocity"]
    assert velocity.result.above_chance
    assert velocity.eyes.r[0] > 0.7
    assert velocity.corrected_eyes.overall < 0.15
    assert millimetres_off(outcome.origins.places["Velocity"]) < 25
    sections = review_of(recorded[1], silent).sections
    assert [section.title for section in sections] == ["Correlation", "Movement", "Sources"]
    assert sections[0].blocks[2].headings[-2:] == ("Eyes alone", "Eyes, corrected")
    assert recorded[0]["runs"][-1].keys() >= {"position_r", "position_shuffled", "eyes_r"}


def test_eye_runs_among_the_recordings_teach_the_correction(recorded):
    paths = tuple(run.stored.path for run in recorded[1].runs[:3])
    figures = calibrate(CalibrationRequest(paths, "pls-kalman"))[1].figures
    assert figures["trials"] == 6
    assert figures["eyes"]["overall"] > 0.5 > figures["corrected_eyes"]["overall"]
    with pytest.raises(InputError, match="only eye runs"):
        calibrate(CalibrationRequest(paths[:1], "pls-kalman"))


def test_sessions_are_shown_together(recorded):
    result = score_session(recorded[1].folder, silent, thorough=False)
    (section,) = across([result, replace(result, participant="other")], silent)
    assert section.blocks[0].rows[0][:2] == ("Position, 0% EEG", "2")
    assert len(section.blocks[2].rows) == 8


def test_what_ran_is_still_scored_when_all_before_it_is_lost(recorded, tmp_path):
    folder = shutil.copytree(recorded[1].folder, tmp_path / "sub-01" / "ses-01")
    for path in [*folder.glob("run-0[1-4]*"), *folder.glob("*.npz")]:
        path.unlink()
    outcome = outcome_of(StoredSession(folder), silent)
    assert "not corrected" in outcome.warnings[0]
    found, before = (
        each.conditions[100].quantities["Position"].result.overall
        for each in (outcome, outcome_of(recorded[1], silent))
    )
    assert found == pytest.approx(before)
    log_exclusion(folder, recorded[1].record.runs[-1].file, 1, "Coughed")
    fewer = review_of(StoredSession(folder), silent)
    assert "Too few snakes" in fewer.sentence
    assert "excluded 1 of" in fewer.concerns[-1] and f"r is {before:.2f}" in fewer.concerns[-1]


def test_nothing_is_found_when_only_the_eyes_follow_the_snake(tmp_path):
    session = record(tmp_path, SHORT[: SHORT.index('[[parts]]\nmode = "assisted"')], 1)
    outcome = outcome_of(session, silent)
    assert not any(d.result.above_chance for d in outcome.conditions[0].quantities.values())
    assert outcome.conditions[0].quantities["Position"].eyes.above_chance
    assert not outcome.origins.places


def test_an_offset_that_both_hands_share_is_no_agreement():
    real = np.column_stack([np.sin(np.arange(100) / 5), np.zeros(100)])
    real[40] = np.nan
    assert goes_with(real + 5, real + 5) and not goes_with(5 - real, real + 5)
    assert not goes_with(real * np.nan, real)
