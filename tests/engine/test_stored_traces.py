"""The hand, scores and decoded position of a session, in replay, BIDS and playback."""

import gzip
import shutil
from dataclasses import replace

import numpy as np
import pytest

from reachlab.analysis.bids import export_bids
from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.headless import run_headless
from reachlab.engine.replay import replay_session
from reachlab.storage.decoder_file import load_decoder, save_decoder
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from reachlab.ui.playback.loading import load_reel
from tests.analysis.bids_study import find, sidecar, table, validator_errors
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    study, folders = tmp_path_factory.mktemp("study"), {}
    for task in ("pursuit", "ssvep"):
        protocol = str(ROOT / "tests" / "protocols" / "short" / f"{task}.toml")
        request = BeginSession(study, task, protocol, seed=1)
        folders[task] = run_headless(request, "sim:rate=160,dropouts=6", fast=True)
    return folders


def last_run(folder):
    return read_run(folder / read_record(folder).runs[-1].file)


def test_scores_and_positions_replay_exactly(sessions):
    for folder in sessions.values():
        last = replay_session(folder)[-1]
        assert last.outputs == len(last_run(folder).target)
        assert last.max_difference < 1e-9


def test_a_changed_classifier_does_not_replay_alike(sessions, tmp_path):
    folder = shutil.copytree(sessions["ssvep"], tmp_path / "copy")
    file = folder / read_record(folder).runs[-1].decoder
    decoder = load_decoder(file)
    save_decoder(replace(decoder, channels=("C3", *decoder.channels[1:]), derivation=None), file)
    assert 0.01 < replay_session(folder)[-1].max_difference < np.inf


def test_bids_holds_the_hand_the_scores_and_the_decisions(sessions, tmp_path):
    root = export_bids(sessions["pursuit"].parents[1], tmp_path / "bids").root

    def columns(task, name):
        stem = f"sub-{task}*{last_run(sessions[task]).path.name[:6]}_recording-{name}_physio"
        with gzip.open(find(root, f"{stem}.tsv.gz")) as file:
            return sidecar(root, f"{stem}.json")["Columns"], np.genfromtxt(file, delimiter="\t")

    pursuit, ssvep = map(last_run, sessions.values())
    assert np.isnan(pursuit.tracked).any()
    np.testing.assert_array_equal(columns("pursuit", "hand")[1], pursuit.tracked)
    np.testing.assert_array_equal(columns("pursuit", "predicted")[1][:, 3:6], pursuit.position)
    names, values = columns("ssvep", "predicted")
    assert names == ["score_8Hz", "score_9Hz", "score_10Hz", "score_11Hz", "artefact"]
    np.testing.assert_array_equal(values[:, :4], ssvep.scores)
    events = table(root, f"sub-ssvep*{ssvep.path.name[:6]}_events.tsv")
    assert [(row["target"], row["decided"]) for row in events if row["scored"] == "true"] == [
        (event["trial"]["target"], event["decided"]) for event in ssvep.trial_events
    ]
    assert table(root, "sub-pursuit*scans.tsv")[0]["kind"] == "eyes"
    assert not validator_errors(root)


def test_playback_shows_the_cue_the_hand_and_the_scores(sessions, tmp_path):
    eyes, pursuit, ssvep = (
        load_reel(sessions[task], number or len(read_record(sessions[task]).runs), None, tmp_path)
        for task, number in (("pursuit", 1), ("pursuit", 0), ("ssvep", 0))
    )
    for reel in (eyes, pursuit, ssvep):
        trial = reel.movements[0]
        assert trial.target in reel.scene(trial.stop - 1).caption
        assert reel.scene(0).caption == ""
    np.testing.assert_array_equal(pursuit.metres[:, 3, 0], last_run(sessions["pursuit"]).tracked)
    shapes = pursuit.scene(pursuit.movements[0].stop - 1).shapes
    assert {"muted", "accent"} < {shape.ink for shape in shapes}
    assert ssvep.scores(np.arange(200)).labels == ("8Hz", "9Hz", "10Hz", "11Hz")
    assert len(ssvep.right) == len(ssvep.movements)
