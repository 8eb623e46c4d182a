import csv
import json
import os
import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import pyxdf

from reachlab import api
from reachlab.analysis.review.trials import exclude_trial
from tests.conftest import ROOT
from tests.review.sessions import HEAD, PARTS

EXAMPLES = ROOT / "docs" / "examples"


def python(*arguments, folder, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    done = python(EXAMPLES / "whole_session.py", folder=folder, REACHLAB_HOME=str(folder))
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


@pytest.fixture
def session(example):
    return api.open_session(example[0] / "study" / "sub-P01" / "ses-01")


def test_the_example_runs_opens_calibrates_and_decodes(example):
    assert re.fullmatch(
        r"32 channels, \d+ reaches out\naccuracy \d+%\n\d+ rows of .*vz\n", example[1]
    )


def test_a_raw_holds_the_files_samples_in_volts_with_positions_and_trials(session):
    run = session.runs[0]
    (eeg,) = pyxdf.load_xdf(run.file, select_streams=[{"type": "EEG"}])[0]
    raw = run.raw()
    np.testing.assert_allclose(raw.get_data(), eeg["time_series"].T * 1e-6, rtol=1e-6)
    assert raw.get_montage().get_positions()["ch_pos"]["C3"][0] < -0.04
    trials = [each for each in raw.annotations if each["description"].startswith("trial/")]
    moves = [each["onset"] for each in raw.annotations if each["description"].startswith("move/")]
    assert len(trials) == session.summary()["runs"][0]["trials"]
    assert all(np.isclose(moves, trial["onset"], atol=0.003).any() for trial in trials)


def test_epochs_leave_out_what_a_reviewer_excluded(session):
    before = session.epochs(0, 0.5, mode="offline")
    exclude_trial(session.folder, 1, 1, "a sneeze")
    after = session.epochs(0, 0.5, mode="offline")
    np.testing.assert_array_equal(after.get_data(), before.get_data()[1:])
    with pytest.raises(api.InputError, match="no such trials"):
        session.epochs(0, 1, mode="sideways")


def test_decode_gives_what_the_command_writes(example, session, tmp_path):
    decoder, file = example[0] / "bandpower.npz", session.runs[-1].file
    python("-m", "reachlab", "decode", decoder, file, "--out", "rows.csv", folder=tmp_path)
    heading, *rows = csv.reader((tmp_path / "rows.csv").read_text().splitlines())
    decoded = api.decode(decoder, file)
    assert tuple(heading[1:-1]) == decoded.columns
    np.testing.assert_allclose(np.array(rows, float)[:, 1:-1], decoded.values, atol=1e-6)


def test_saving_a_decoder_never_replaces_a_recording(example, session):
    from reachlab.storage.decoder_file import load_decoder

    calibration = api.Calibration(load_decoder(example[0] / "bandpower.npz"), {})
    with pytest.raises(api.InputError, match="would be lost"):
        calibration.save(session.runs[0].file)


@pytest.fixture
def with_package(tmp_path):
    """Runs reachlab where the example package is installed, beside one that is broken."""
    package = EXAMPLES / "lab_decoder"
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    ((group, entries),) = project["entry-points"].items()
    lines = [f"{name} = {value}" for name, value in {**entries, "broken": "nowhere"}.items()]
    record = tmp_path / "site" / "lab_decoder-1.0.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: lab-decoder\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("\n".join([f"[{group}]", *lines]))
    path = os.pathsep.join([str(record.parent), str(package)])
    return lambda line: python("-m", "reachlab", *line.split(), folder=tmp_path, PYTHONPATH=path)


def test_a_labs_own_decoder_is_calibrated_steers_and_replays(with_package, tmp_path):
    (tmp_path / "own.toml").write_text(f'{HEAD}{PARTS}\n[decoder]\nmethod = "lab-power"\n')
    done = with_package(
        "run own.toml --source sim:rate=125 --out s --seed 1 --headless --fast --json"
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["modes"]["direct"]["above_chance"]
    replayed = json.loads(with_package("replay s/sub-01/ses-01 --json").stdout)
    assert replayed["max_difference"] < 1e-9

    folder = tmp_path / "s" / "sub-01" / "ses-01"
    with pytest.raises(api.InputError, match="install the package that adds the method"):
        api.decode(folder / "decoder-01.npz", folder / "run-01_offline.xdf")
    broken = with_package("calibrate s/sub-01/ses-01/run-01_offline.xdf --method broken --out d")
    assert broken.returncode == 2 and "Repair or remove" in broken.stderr
