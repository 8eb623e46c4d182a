"""A reach protocol's options: baseline, recalibration, carry-over, staircase, sham, ratings."""

import numpy as np
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.replay import replay_session
from reachlab.errors import InputError
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.run_reader import read_run
from tests.engine.protocols import DIRECT, OFFLINE, write_protocol

TRAINING = f"{OFFLINE}\nruns = 3\nrepeats = 2"


def see_through(engine, protocol, **options):
    session = engine.begin(protocol, automatic=True, **options)
    engine.until(lambda: session.activity == "finished" or session.problem)
    assert not session.problem
    engine.obey(cmd.EndSession())
    return session.folder.path, session.record


def test_the_baseline_is_measured_at_rest_subtracted_and_replayed(engine, tmp_path, noise_decoder):
    protocol = write_protocol(
        tmp_path, DIRECT, top="announce_seconds = 6", tables="[decoder]\nzero_baseline = true"
    )
    folder, record = see_through(engine, protocol, decoder=noise_decoder)
    run = read_run(folder / record.runs[0].file)
    (baseline,) = run.named("baseline")
    at_rest = run.predicted[80:240, 0][~run.artefact[80:240]]
    np.testing.assert_allclose(baseline["velocity"][1], at_rest.mean(axis=0))
    assert np.abs(baseline["velocity"]).max() > 1e-3
    assert replay_session(folder)[0].max_difference < 1e-9


def test_recalibration_by_rule_learns_from_the_online_runs(engine, tmp_path):
    tables = "[decoder]\nrecalibrate_every = 1\nlearn_from_online = true"
    protocol = write_protocol(tmp_path, TRAINING, f"{DIRECT}\nruns = 2", tables=tables)
    folder, record = see_through(engine, protocol)
    assert [entry.calibration["score"]["trials"] for entry in record.decoders] == [24, 28]
    assert [run.decoder for run in record.runs[3:]] == ["decoder-01.npz", "decoder-02.npz"]
    assert max(run.max_difference or 0 for run in replay_session(folder)) < 1e-9


def test_the_next_session_starts_from_the_last_decoder_and_keeps_its_features(engine, tmp_path):
    tables = '[decoder]\nmethod = "bandpower"\nstart_from_last = true\nkeep_features = true'
    protocol = write_protocol(tmp_path, TRAINING, DIRECT, tables=tables)
    first, _ = see_through(engine, protocol)
    second, record = see_through(engine, protocol, source="sim:head=5,channels=16,rate=160")
    assert record.decoders[0].origin == record.runs[0].decoder == "decoder-01.npz"
    before, after = load_decoder(first / "decoder-01.npz"), load_decoder(second / "decoder-02.npz")
    assert before.importance["right"].keys() == after.importance["right"].keys()
    assert not np.array_equal(before.arrays["weights0"], after.arrays["weights0"])


@pytest.mark.parametrize(("aim", "expected"), [(0.0, [0.5, 0.4, 0.3]), (1.0, [0.5, 0.6, 0.7])])
def test_assistance_follows_performance(engine, tmp_path, noise_decoder, aim, expected):
    part = 'mode = "assisted"\nruns = 3\nrepeats = 3\nassistance = 0.5\n'
    protocol = write_protocol(tmp_path, part + f"follow_performance = {{ aim = {aim} }}")
    _, record = see_through(engine, protocol, decoder=noise_decoder)
    assert [run.assistance for run in record.runs] == expected


def test_sham_shows_another_runs_movement_and_says_so(engine, tmp_path, noise_decoder):
    sham = f'{DIRECT}\nsham = "last"'
    with pytest.raises(InputError, match="last real online"):
        engine.begin(write_protocol(tmp_path, sham), decoder=noise_decoder)
    folder, record = see_through(
        engine, write_protocol(tmp_path, DIRECT, sham), decoder=noise_decoder
    )
    assert [run.sham for run in record.runs] == ["", "sub-P1/ses-01/run-01_direct.xdf"]
    real, shown = (read_run(folder / run.file) for run in record.runs)
    originals = {(trial.target, trial.phase): trial for trial in real.trials}
    for trial in shown.trials:
        original = originals[trial.target, trial.phase]
        np.testing.assert_allclose(
            shown.displayed[trial.start : trial.stop],
            real.displayed[original.start : original.stop],
        )
        assert not np.allclose(shown.steering(trial), real.steering(original))


def test_ratings_are_asked_in_the_rest_and_stored(engine, tmp_path):
    top = 'ratings = ["fatigue", "effort"]'
    session = engine.begin(write_protocol(tmp_path, OFFLINE, OFFLINE, top=top))
    engine.obey(cmd.StartRun())
    engine.until(lambda: engine.host.status().session.question == "How tired are you?")
    engine.obey(cmd.Rate(3), cmd.Rate(8), cmd.Rate(1))
    assert session.record.runs[0].ratings == {"fatigue": 3, "effort": 8}
