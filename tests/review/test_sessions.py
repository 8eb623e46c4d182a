import contextlib
import itertools
import json
import shutil

import numpy as np
import pytest

from reachlab.analysis.importing import import_session
from reachlab.analysis.pages.opening import page_of, review
from reachlab.analysis.review import held_out, stored
from reachlab.analysis.review.cache import cached
from reachlab.analysis.review.early_stop import early_stops
from reachlab.analysis.review.participant import review_participant
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.scalp import scalp_maps
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.trials import (
    by_kind,
    exclude_trial,
    live_outcomes,
    reviewed_trials,
    score_trials,
)
from reachlab.analysis.session import review_session
from reachlab.engine.clients import commands
from reachlab.errors import InputError
from reachlab.protocols.timeline import Step
from reachlab.storage.exclusions import exclusion_log
from reachlab.storage.formats import open_recording
from reachlab.storage.formats.xdf_index import read_index
from reachlab.tasks.reach import ReachTask
from tests.engine.drivers import FastEngine
from tests.review.sessions import HEAD, PARTS, record_session

FISTS = {"T1": "-x", "T2": "+x"}


def edit_record(folder, change):
    fields = json.loads((folder / "session.json").read_text(encoding="utf-8"))
    change(fields)
    (folder / "session.json").write_text(json.dumps(fields), encoding="utf-8")


def test_each_kind_of_run_is_scored_apart(recorded):
    result = review_session(recorded)
    trials = {kind: score.trials for kind, score in result.by_mode.items()}
    assert trials == {"offline": 36, "assisted": 18, "direct": 18, "sham": 6}
    assert result.by_mode["direct"].above_chance
    assert "18 trials" in result.sentence
    assert result.trust.concerns == ()
    said = [run["accuracy"] for run in json.loads((recorded / "session.json").read_text())["runs"]]
    assert [run["accuracy"] for run in result.summary()["runs"]] == pytest.approx(said)


def test_the_stored_calibration_is_what_cross_validating_again_gives(recorded):
    session = StoredSession(recorded)
    trials = by_kind(reviewed_trials(session, held_out.held_out(session, silent)))["offline"]
    assert score_trials(trials, session.record.seed) == held_out.same_calibration(session).score


def test_early_stops_are_where_the_task_itself_would_have_stopped(recorded):
    session = StoredSession(recorded)
    run, protocol, lengths = session.run(4).stored, session.protocol, set()
    for trial, stop in zip(run.trials, early_stops(run, protocol, 0.5), strict=True):
        for target, length in zip(trial.choices, stop.lengths, strict=True):
            move = Step("move", len(stop.steering), 0, trial.arm, target, trial.phase)
            task = ReachTask(protocol, [move], feedback=True, assistance=0.5)
            task.hand[0] = np.multiply(trial.heading(target), -protocol.workspace.distance)
            task.hand[0] *= trial.phase == "back"
            for tick in range(len(stop.steering) + 1):
                task.advance(tick, stop.steering[None, tick % len(stop.steering)])
                if task.finished:
                    break
            assert tick == length
            lengths.add(length)
    assert len(lengths) > 5
    assisted, sham = (live_outcomes(session.run(number), protocol) for number in (4, 6))
    assert assisted[0].early_stop and not sham[0].early_stop


def test_an_exclusion_is_logged_and_shown_and_changes_no_recording(session):
    files = {path: path.read_bytes() for path in session.iterdir()}
    before = review_session(session, thorough=True)
    exclude_trial(session, 5, 2, "Coughed")
    exclude_trial(session, 1, 1, "Looked away")
    after = review_session(session, thorough=True)
    assert (after.by_mode["direct"].trials, after.by_mode["offline"].trials) == (17, 35)
    assert (after.runs[4].trials, after.runs[4].note) == (17, "1 excluded")
    assert "With all, " + before.by_mode["direct"].sentence in after.trust.concerns[1]
    exclude_trial(session, 5, 2, "It was the next one", restore=True)
    assert review_session(session, thorough=True).by_mode["direct"].trials == 18
    assert [entry.action for entry in exclusion_log(session)] == ["excluded"] * 2 + ["restored"]
    assert all(path.read_bytes() == content for path, content in files.items())
    for run, trial, reason in ((5, 19, "x"), (9, 1, "x"), (5, 1, " "), (1, 1, "Twice")):
        with pytest.raises(InputError):
            exclude_trial(session, run, trial, reason)


def cut(share):
    return lambda path: path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])


def respell(old, new):
    return lambda path: path.write_bytes(path.read_bytes().replace(old, new, 1))


def zero_the_middle(path):
    content, starts = bytearray(path.read_bytes()), read_index(path).streams[1].starts
    at = starts[len(starts) // 3] - 40
    content[at : at + 80] = bytes(80)
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("file", "damage"),
    [
        ("run-04_assisted.xdf", cut(0.5)),
        ("run-04_assisted.xdf", cut(0.002)),
        ("run-04_assisted.xdf", cut(0)),
        ("run-04_assisted.xdf", zero_the_middle),
        ("run-04_assisted.xdf", respell(b'"choices"', b'"chxices"')),
        ("run-04_assisted.xdf", respell(b'"target": "+y"', b'"target": "+q"')),
        ("run-04_assisted.xdf", lambda path: path.unlink()),
        ("run-02_offline.xdf", cut(0.6)),
        ("decoder-01.npz", cut(0.5)),
        ("protocol.toml", lambda path: path.write_text("[[")),
        ("exclusions.json", lambda path: path.write_text("{")),
        ("session.json", cut(0.5)),
        ("session.json", lambda path: path.unlink()),
    ],
)
def test_damage_is_named_and_everything_else_opens(recorded, session, file, damage):
    damage(session / file)
    participant = review(session.parent)
    assert [file in concern for concern in participant.concerns] == [True]
    assert participant.overall["direct"].accuracy == review(recorded).by_mode["direct"].accuracy
    assert participant.overall["offline"].trials >= 24
    assert participant.simulated


def test_a_session_from_a_newer_reachlab_is_named_and_not_guessed_at(session):
    newer = shutil.copytree(session, session.with_name("ses-02"))
    edit_record(newer, lambda fields: fields.update(format_version=99))
    participant = review_participant(session.parent)
    assert list(participant.sessions) == [1]
    assert "ses-02 cannot be opened" in participant.concerns[0]


def test_faults_and_bad_electrodes_are_concerns_and_repeated_runs_do_not_count(session):
    def change(fields):
        fields["runs"][3]["repeated"] = True
        fields["runs"][5] |= {"cut_off": True, "interruptions": ["session-ended"]}
        fields["runs"][4]["interruptions"] = ["asked", "stream"]
        fields["runs"][4]["quality"] = [{"name": "C3", "status": "bad"}]

    edit_record(session, change)
    result = review_session(session)
    assert list(result.by_mode) == ["offline", "direct"]
    assert result.trust.interruptions == {"asked": 1, "stream": 1, "session-ended": 1}
    bad, faults = result.trust.concerns
    assert "C3" in bad and faults.endswith(": stream (1).")


def test_a_try_out_on_the_simulator_is_no_part_of_a_persons_results(session):
    real = shutil.copytree(session, session.with_name("ses-02"))
    edit_record(real, lambda fields: fields.update(simulated=False))
    participant = review_participant(session.parent)
    assert (participant.simulated, participant.overall["direct"].trials) == (False, 18)


def test_results_are_cached_until_an_input_changes(session, monkeypatch):
    reads = []
    read_run = stored.read_run
    monkeypatch.setattr(stored, "read_run", lambda path: reads.append(path) or read_run(path))
    first = review(session.parent)
    page = page_of(first)
    reads.clear()
    assert review(session.parent) == first
    assert page_of(first) == page
    assert not reads
    for entry in session.parent.rglob(".cache/*"):
        cut(0.5)(entry)
    assert review(session.parent) == first
    cut(0.5)(session / "run-05_direct.xdf")
    assert review(session.parent).overall["direct"].trials < 18
    assert page_of(review(session.parent)) != page


def test_a_result_that_cannot_be_saved_is_not_worked_out_twice(tmp_path):
    (tmp_path / ".cache").touch()
    count = itertools.count().__next__
    assert [cached(tmp_path, "number", key, int, count) for key in "aab"] == [0, 0, 1]


@pytest.mark.parametrize(
    ("difficulties", "above_chance", "trend"),
    [((1, 0.9, 0.75, 0.6, 0.4, 0.2, 0), True, "improving"), ((1,) * 7, False, "unclear")],
)
def test_a_learner_and_a_non_learner(recorded, tmp_path, difficulties, above_chance, trend):
    direct = '[[parts]]\nmode = "direct"\nruns = 1\nrepeats = 5\n'
    for seed, difficulty in enumerate(difficulties):
        options = {"decoder": recorded / "decoder-01.npz", "parts": direct}
        folder = record_session(tmp_path / "s", "P", seed, f"difficulty={difficulty}", **options)
    summary = review_participant(folder.parent).summary()
    assert (summary["above_chance"], summary["trend"]) == (above_chance, trend)


@pytest.mark.parametrize(
    ("person", "method", "above_chance"), [("S007", "adaptive", True), ("S009", "bandpower", False)]
)
def test_real_people_get_the_right_verdict(data, tmp_path, person, method, above_chance):
    """The adaptive decoder does find something in S009; see docs/review.md."""
    originals = sorted((data / "imagery").glob(f"{person}*.edf"))
    folder = import_session(tmp_path, person, originals, FISTS, method=method)
    result = review_participant(folder.parent)
    assert result.summary()["above_chance"] == above_chance
    assert (result.overall["offline"].trials, result.simulated) == (45, False)
    copy, original = open_recording(folder / "run-01_offline.xdf"), open_recording(originals[0])
    assert np.array_equal(copy.read(copy.info.names), original.read(original.info.names))
    if above_chance:
        session = StoredSession(folder)
        trials = reviewed_trials(session, held_out.held_out(session, silent))
        assert score_trials(trials, 0).accuracy == result.overall["offline"].accuracy
        maps = scalp_maps(session, trials, silent)
        x, y = maps.points[maps.patterns["Offline"][:, 1].argmax()]
        assert 0.2 < abs(x) < 0.7 and abs(y) < 0.35, "the pattern peaks over a hand area"
        c3 = original.info.names.index("C3")
        assert maps.erd["Offline\ntarget right"][c3, 1] < maps.erd["Offline\ntarget left"][c3, 1]


def test_an_import_that_fails_leaves_nothing(recorded, tmp_path):
    run = recorded / "run-01_offline.xdf"
    for recordings, events in (([run], {"T9": "+x"}), ([run, run], {}), ([], {})):
        with pytest.raises(InputError):
            import_session(tmp_path / "study", "P02", recordings, events)
    assert not (tmp_path / "study").exists()


def test_runs_that_stop_before_their_first_cue_are_named(tmp_path):
    (tmp_path / "small.toml").write_text(HEAD + PARTS, encoding="utf-8")
    with contextlib.closing(FastEngine(tmp_path / "study")) as engine:
        session = engine.begin(str(tmp_path / "small.toml"))
        engine.obey(commands.StartRun(), commands.StopRun(), commands.StartRun())
        engine.until(lambda: session.run.ticks > 10)
        engine.obey(commands.StopRun(), commands.StartRun())
        engine.until(lambda: not session.running)
    result = review(session.folder.path)
    assert [run.note for run in result.runs] == ["stopped before its first trial"] * 2 + [""]
    assert result.by_mode["offline"].trials == 12
    assert not any(".xdf" in concern for concern in result.trust.concerns)
