import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from reachlab.analysis.accuracy import ClassOutcome, permuted_labels, score
from reachlab.analysis.classes.classification import classify_session
from reachlab.analysis.classes.cycles import read_cycles
from reachlab.analysis.importing import import_session
from reachlab.analysis.labelling import label_classes
from reachlab.analysis.pages.opening import page_of, review
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.training import class_training_set
from reachlab.cli import reachlab
from reachlab.decoders.registry import trainer_class
from reachlab.errors import InputError
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.exclusions import log_exclusion
from reachlab.storage.formats import open_recording
from reachlab.tasks.trial import Trial
from tests.analysis.simulated_runs import FEW, calibrated, clear_runs, decoded, write_all

WORDS = {"-x": "left", "+x": "right, hard", "+y": "feet"}
PROTOCOL = """
name = "small"
announce_seconds = 2
rest_seconds = 1
way_back = false
arms = [
    {side = "left", home = [-0.28, -0.24, 0.3], targets = ["+x", "+y"]},
    {side = "right", home = [0.28, -0.24, 0.3], targets = ["-x", "+y"]},
]
offline = {cue_seconds = 0.5, move_seconds = 2, pause_seconds = 0.5}
online = {cue_seconds = 0.5, move_seconds = 2, hold_seconds = 0, pause_seconds = 0.5}
decoder = {method = "fbcsp", choose = "arm", channels = ["C3", "C4", "FC1", "FC2", "CP1", "CP2"]}
parts = [{mode = "offline", runs = 3, shown = true}, {mode = "direct"}]
"""


def run(*arguments, code=0):
    result = CliRunner().invoke(reachlab, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return json.loads(result.stdout) if "--json" in arguments else result.stderr


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    study, source = tmp_path_factory.mktemp("classes"), "sim:channels=32,rate=100,difficulty=0"
    (protocol := study / "small.toml").write_text(PROTOCOL)
    options = ("--participant", "P1", "--seed", 1, "--headless", "--fast", "--json")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REACHLAB_HOME", str(study / "home"))
        run("run", protocol, "--source", source, "--out", study, *options)
    return study / "sub-P1" / "ses-01"


def test_any_label_is_a_class_and_a_column(tmp_path):
    *paths, test = (each.write(tmp_path / f"{n}.xdf") for n, each in enumerate(clear_runs()))
    events = [f"--event={name}={label}" for name, label in WORDS.items()]
    decoder, table = tmp_path / "d.npz", tmp_path / "d.csv"
    options = ("--method", "riemann", "--window", "0,1.5", "--out", decoder, "--json")
    said = run("calibrate", *paths, *events, *options)
    assert said["classes"] == [*WORDS.values()] and said["trials"] == 54
    assert said["accuracy"] > 0.9 and said["p"] < 0.001 and abs(said["chance"] - 1 / 3) < 0.02
    assert sum(said["confusion"][name][name] for name in WORDS.values()) == 54 * said["accuracy"]
    assert said["controls"]["eyes"]["accuracy"] < 0.6
    run("decode", decoder, test, "--out", table)
    heading, *rows = csv.reader(table.read_text().splitlines())
    assert heading == ["time", *(f"score_{label}" for label in WORDS.values()), "artefact"]
    rows = np.array(rows, float)
    right = [
        [*WORDS][rows[rows[:, 0] < at + 1.5][-1, 1:4].argmax()] == cue
        for at, cue in clear_runs()[-1].cues
    ]
    assert np.mean(right) > 0.85


def test_directions_need_no_mapping_and_steer(tmp_path):
    decoder, result = calibrated(clear_runs()[:3], tmp_path, "fbcsp", pictures=False)
    assert set(decoder.classes) == set(WORDS) and result.score.accuracy > 0.8
    times, velocity, _ = decoded(decoder, clear_runs()[3], tmp_path)
    assert clear_runs()[3].accuracy(times - 0.5, velocity) > 0.7


@pytest.mark.parametrize(
    "asked, message",
    [
        ({"events": {"-x": "left"}}, "All trials are 'left'"),
        ({"events": {"-x": "a", "+x": "a"}}, "nothing to tell apart"),
        ({"events": {"-x": "a", "up": "b"}}, "event 'up'"),
        ({"events": {"-x": "a", "+x": " "}}, "label is empty"),
        ({"window": None}, "no duration"),
        ({"options": {"choose": "arm"}}, "'choose' is for"),
    ],
)
def test_what_cannot_be_classified_is_refused(tmp_path, asked, message):
    with pytest.raises(InputError, match=message):
        calibrated(clear_runs()[:1], tmp_path, "fbcsp", **asked)


def test_shuffled_labels_are_at_chance(tmp_path):
    rng, runs = np.random.default_rng(0), []
    for each in clear_runs()[:3]:
        onsets, cues = zip(*each.cues, strict=True)
        runs.append(replace(each, cues=tuple(zip(onsets, rng.permutation(cues), strict=True))))
    assert not calibrated(runs, tmp_path, "fbcsp", pictures=False)[1].score.above_chance


def test_the_last_row_decides_and_trials_of_one_cue_are_permuted_together():
    outcomes = [
        ClassOutcome(Trial(n, n + 1, "", "ab"[n // 2 % 2], ("a", "b")), 0, rows, cue=n // 2)
        for n, rows in enumerate([np.array([[0, 9], [1, 0]])] * 7 + [np.zeros((2, 2))])
    ]
    assert [each.decided for each in outcomes[-2:]] == ["a", ""]
    assert score(outcomes).accuracy_curve == (3 / 8, 4 / 8)
    labels = permuted_labels(outcomes, 0)
    assert (labels[:, ::2] == labels[:, 1::2]).all() and labels.std(axis=0).all()


def test_the_graz_sample(data, tmp_path):
    events = ("--event", "769=left", "--event", "770=right", "--json", "--out", tmp_path / "d.npz")
    asked = ("calibrate", data / "formats" / "graz-left-right.gdf", "--method", "riemann", *events)
    assert run(*asked, "--window", "0.5,4")["accuracy"] >= 0.9
    assert "only the cue" in run(*asked)["warnings"][-1]


def test_only_the_chosen_arm_moves_and_the_run_replays(session):
    assert load_decoder(session / "decoder-01.npz").classes == ("left", "right")
    online = StoredSession(session).runs[-1].stored
    moving = online.predicted[: online.end_tick].any(axis=2)
    chosen = online.scores[: online.end_tick].argmax(axis=1)
    assert not moving.all(axis=1).any()
    assert moving.any() and (moving.argmax(axis=1) == chosen)[moving.any(axis=1)].all()
    assert run("replay", session, "--json")["max_difference"] < 1e-9


def test_our_own_reaches_are_classes_of_direction(session, tmp_path):
    runs, out = sorted(session.glob("*offline.xdf")), tmp_path / "d.npz"
    said = run("calibrate", *runs, "--method", "riemann", "--out", out, "--json")
    assert load_decoder(out).classes == ("left:+x", "left:+y", "right:+y", "right:-x")
    assert said["trials"] == 12 and said["position_error"] > 0


def test_a_shown_movement_is_a_trial_of_its_own(session):
    said = run("classify", session, "--trials", "both", "--json")["setups"]
    counts = {"arm": 24, "direction-left": 12, "direction-right": 12, "sub-blocks": 24}
    assert {key: each["trials"] for key, each in said.items()} == counts


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    """Two sessions in which the arm quietens C4 or C3, and the direction changes nothing."""
    study, rng = tmp_path_factory.mktemp("planted"), np.random.default_rng(0)
    arms, runs = {"-x": "left", "+x": "right"}, []
    for each in clear_runs():
        ways = {cue: iter(rng.permutation(["+y", "+z"] * 3)) for cue in arms}
        cues = [(at, f"{arms[cue]}:{next(ways[cue])}") for at, cue in each.cues if cue in arms]
        runs.append(replace(each, cues=tuple(cues)).pick(FEW))
    paths = write_all(runs, study)
    for own in (paths[:2], paths[2:]):
        folder = import_session(study, "P1", own, {}, (0, 1.5), "riemann")
    return folder.parent


def test_a_sessions_review_finds_the_planted_arm_and_no_direction(person):
    found = classify_session(StoredSession(person / "ses-02"))
    assert [each.above_chance for each in found.separations] == [True, False, False]
    arm = found.separations[0]
    assert arm.peak_seconds > 0.5 and np.mean(arm.score.accuracy_curve[:5]) < 0.7
    assert max(arm.maps, key=lambda name: sum(arm.maps[name])) in ("C3", "C4")
    assert sum(arm.bands[-1][2:5]) > sum(arm.bands[-1]) / 2 > sum(arm.bands[0]) / 2


def test_each_session_is_a_fold(person, tmp_path):
    log_exclusion(person / "ses-01", "run-01_offline.xdf", 1, "a sneeze")
    said = run("classify", person.parent, "--out", tmp_path / "c.html", "--json")
    said = said["participants"]["P1"]
    assert said["sessions"] == ["ses-01", "ses-02"]
    assert said["setups"]["arm"]["trials"] == 47 and said["setups"]["arm"]["accuracy"] > 0.9
    assert "averaged over the folds" in (tmp_path / "c.html").read_text(encoding="utf-8")
    assert "Classes" in [section.title for section in page_of(review(person)).sections]
    assert "No movement was shown" in run("classify", person, "--trials", "shown", code=2)


def test_a_try_out_on_the_simulator_does_not_displace_a_persons_sessions(person, session, tmp_path):
    own = shutil.copytree(person, tmp_path / "sub-P1")
    shutil.copytree(session, own / "ses-03")
    assert run("classify", own, "--json")["sessions"] == ["ses-01", "ses-02"]
    shutil.rmtree(own / "ses-01")
    assert run("classify", own, "--json")["sessions"] == ["ses-02"]


def test_a_movement_with_a_gap_is_left_out_and_counted(tmp_path):
    first, second = (each.pick(FEW) for each in clear_runs()[:2])
    eeg, start = first.eeg.copy(), round(first.cues[3][0] * first.sfreq)
    eeg[start : start + round(first.sfreq)] = np.nan
    paths = write_all([replace(first, eeg=eeg), second], tmp_path)
    folder = import_session(tmp_path, "P1", paths, {}, (0, 1.5), "riemann")
    found = read_cycles(StoredSession(folder))
    assert 1 <= found.spoilt <= 2 and 4 not in [c.cue for c in found.cycles if c.run == 0]
    assert "a gap or an artefact" in classify_session(StoredSession(folder)).notes[0]


@pytest.mark.parametrize(("method", "level"), [("riemann", "centre"), ("fbcsp", "usual")])
def test_a_block_that_is_held_out_does_not_set_the_decoders_level(tmp_path, method, level):
    def level_learnt(each, name):
        runs, classes = label_classes([open_recording(each.write(tmp_path / name))], {}, (0, 1.5))
        data = class_training_set(runs, classes, tuple(FEW))
        return trainer_class(method)(data).fit(data.folds[:-1]).arrays[level]

    whole = clear_runs()[0].pick(FEW)
    changed = whole.eeg.copy()
    changed[round(whole.cues[-1][0] * whole.sfreq) :, 0] *= 3
    plain, louder = level_learnt(whole, "a.xdf"), level_learnt(replace(whole, eeg=changed), "b.xdf")
    np.testing.assert_allclose(louder, plain, rtol=1e-6)


def test_csp_svm_names_a_class_that_lies_in_one_run(tmp_path):
    first, *others = clear_runs()[:3]
    others = [replace(r, cues=tuple(cue for cue in r.cues if cue[1] != "+y")) for r in others]
    with pytest.raises(InputError, match="lie in one run or block"):
        calibrated([first, *others], tmp_path, "csp-svm", events=WORDS, pictures=False)
