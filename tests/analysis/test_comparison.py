import csv
import json
import shutil
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner
from scipy import stats

from reachlab.analysis.comparison.statistics import differences
from reachlab.analysis.comparison.study import Comparison, compare
from reachlab.analysis.comparison.trying import Attempt, Job
from reachlab.analysis.review.trials import exclude_trial
from reachlab.analysis.session import review_session
from reachlab.cli import reachlab
from reachlab.errors import InputError
from reachlab.storage.session import read_record
from tests.review.sessions import record_session

METHODS = ("adaptive", "bandpower")
OFFLINE = '[[parts]]\nmode = "offline"\nruns = 3\n'


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    study = tmp_path_factory.mktemp("recorded") / "study"
    for seed in range(6):
        record_session(study, f"P{seed // 2}", seed, f"head={seed // 2}", parts=OFFLINE)
    return study


@pytest.fixture(scope="module")
def serial(recorded):
    copy = shutil.copytree(recorded, recorded.with_name("serial"))
    return compare(copy, METHODS, cores=1)


@pytest.fixture
def study(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "study")


def test_a_cluster_that_loses_a_worker_halfway_gives_the_serial_results(study, serial):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as own,
    ):
        worker = psutil.Process(cluster.workers[0].pid)

        def kill_halfway(fraction, doing):
            if fraction == 0.5:
                assert any(own.processing().values())
                worker.kill()

        shared = compare(study, METHODS, kill_halfway, cluster=cluster.scheduler_address)
        assert not worker.is_running()
    assert shared.reused == 0 and not shared.left_out
    assert shared.rows() == serial.rows()


def test_it_goes_on_where_it_was_stopped_and_again_where_a_file_changed(study, serial):
    def stop(fraction, doing):
        if fraction > 0.8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(study, METHODS, stop, cores=1)
    resumed = compare(study, METHODS, cores=1)
    assert resumed.reused == 10 and resumed.rows() == serial.rows()
    (study / "sub-P0" / "ses-01" / "run-01_offline.xdf").write_bytes(b"")
    again = compare(study, METHODS, cores=1)
    assert again.reused == 10 and again.rows()[0]["trials"] == 12
    assert any("sub-P0/ses-01: run-01_offline.xdf" in text for text in again.warnings)


def test_the_command_names_a_damaged_session_and_compares_the_others(study, serial, tmp_path):
    shutil.rmtree(study / "sub-P2")
    for file in (study / "sub-P1" / "ses-01").glob("*.xdf"):
        file.write_bytes(b"spoilt" * 100)

    def run(*more):
        line = ["compare", str(study), "--method", "adaptive", "--method", "bandpower", *more]
        done = CliRunner().invoke(reachlab, line)
        assert done.exit_code == 0, done.output
        return done

    done = run("--jobs", "2", "--json", "--out", str(tmp_path / "all.csv"))
    result = json.loads(done.stdout)
    assert "sub-P1/ses-01 is left out for adaptive, bandpower" in done.stderr
    assert "8 of 8" in done.stderr
    assert [row for row in result["results"] if row["value"] is not None] == [
        *serial.rows()[:4],
        *serial.rows()[6:8],
    ]
    assert [(each["over"], each["pairs"]) for each in result["comparisons"]] == [
        ("participants", 2),
        ("sessions", 3),
    ]
    assert len(list(csv.DictReader((tmp_path / "all.csv").read_text().splitlines()))) == 8
    assert "too few participants" in run("--jobs", "1", "--out", str(tmp_path / "all.html")).stdout
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert "Paired differences" in page and "data:image/png" in page and "Simulated" in page


def test_excluded_trials_are_left_out_as_in_review(study):
    session = study / "sub-P0" / "ses-01"
    for trial in (1, 2, 5):
        exclude_trial(session, 2, trial, "Coughed")
    reviewed = review_session(session, thorough=True).by_mode["offline"]
    found = compare(session, (read_record(session).method, "riemann"), cores=1)
    assert [row["trials"] for row in found.rows()] == [15, 15]
    assert found.rows()[0]["value"] == pytest.approx(reviewed.accuracy)
    assert "sub-P0/ses-01: The trials that were excluded in Review (3)" in " ".join(found.warnings)


def test_a_warning_names_its_decoders_unless_it_holds_for_all():
    folder = Path("sub-A", "ses-01")
    attempts = {
        Job(folder, "adaptive", False): Attempt(warnings=("Both.", "One.")),
        Job(folder, "bandpower", False): Attempt(warnings=("Both.",)),
    }
    assert Comparison(folder, METHODS, attempts, 0).warnings == [
        "sub-A/ses-01: Both.",
        "sub-A/ses-01, adaptive: One.",
    ]


def test_bad_requests_are_refused_before_any_work(study):
    with pytest.raises(InputError, match="two or more"):
        compare(study, ["adaptive", "Adaptive"])
    with pytest.raises(InputError, match="No Dask scheduler"):
        compare(study, METHODS, cluster="nonsense://")
    with pytest.raises(InputError, match="not for the task reach"):
        compare(study, ["cca", "fbcca"], cores=1)


def test_paired_tests_are_scipys_with_holms_correction_and_count_a_person_once():
    rng = np.random.default_rng(0)
    sessions = [Path(f"sub-{n // 2}/ses-{n % 2}") for n in range(20)]
    a = rng.normal(0.6, 0.1, 20)
    figures = {"a": a, "b": a - rng.normal(0.1, 0.03, 20), "c": a + rng.normal(0, 0.03, 20)}
    values = {name: dict(zip(sessions, own, strict=True)) for name, own in figures.items()}
    ab, ac, _, by_session, *_ = differences(values)
    gains = (a - figures["b"]).reshape(10, 2).mean(axis=1)
    assert (ab.over, ab.pairs, ab.wins, by_session.pairs) == ("participants", 10, 10, 20)
    assert ab.p == pytest.approx(3 * stats.wilcoxon(gains).pvalue)
    assert ab.interval == pytest.approx(tuple(stats.ttest_1samp(gains, 0).confidence_interval()))
    assert ab.clear and not ac.clear
