"""ERD neurofeedback from start to report, on the simulator and on a real recording."""

import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

from reachlab.analysis.paradigms.base import across
from reachlab.analysis.review.progress import silent
from reachlab.analysis.session import review_session
from reachlab.cli import reachlab
from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.headless import run_headless
from reachlab.engine.paradigms import rules_for
from reachlab.protocols.loading import open_protocol
from reachlab.signals.setup.positions import standard_position
from reachlab.sources.simulator.participant import SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.storage.exclusions import log_exclusion
from reachlab.storage.formats import open_recording
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import RunRecord, read_record
from tests.conftest import ROOT

SHORT = ROOT / "tests" / "protocols" / "short" / "erd-feedback.toml"
CAP = "channels=16,rate=100"


def call(*arguments, code=0):
    result = CliRunner().invoke(reachlab, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def calibrated(out, *arguments):
    return json.loads(call("calibrate", *arguments, "--method=erd", "--out", out, "--json").stdout)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """A first day with a clear ERD and some clenching, and a second with nothing planted."""
    scratch = tmp_path_factory.mktemp("erd")
    protocol = scratch / "longer.toml"
    text = SHORT.read_text().replace("clean_trials = 26", "clean_trials = 32")
    protocol.write_text(text.replace("calibration_trials = 14", "calibration_trials = 8"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REACHLAB_HOME", str(scratch / "home"))
        return [
            run_headless(
                BeginSession(scratch / "study", "P01", str(protocol), seed=seed),
                f"sim:{CAP},{simulator}",
                fast=True,
            )
            for seed, simulator in ((1, "difficulty=0,clenches=1"), (2, "difficulty=1"))
        ]


def test_the_map_recovers_the_planted_band_and_side(days):
    figures = read_record(days[0]).last_decoder.calibration["figures"]
    planted = SimulatedParticipant(SimulatorSettings.parse(CAP), 1).planted("right")
    bands = [each.band for each in planted if each.name.startswith("grasp")]
    low, high = figures["selection"]["bands"][0]
    assert figures["confident"]
    assert any(low < top and bottom < high for bottom, top in bands)
    assert all(standard_position(name)[0] < 0 for name in figures["selection"]["channels"])


def test_calibration_goes_on_until_enough_trials_are_clean(days):
    record = read_record(days[0])
    figures = record.last_decoder.calibration["figures"]
    assert [run.kind for run in record.runs] == ["calibration"] * 5 + ["before", "during", "after"]
    assert figures["rejected"] > 0
    record.runs = record.runs[:5]
    news = rules_for(open_protocol(str(days[0] / "protocol.toml")).protocol, record).news()
    assert news.startswith(f"{figures['trials']} clean trials, and 32 are needed. ")
    assert f" {figures['rejected']} rejected" in news


@pytest.mark.parametrize(("powers", "runs"), [([], 4), ([[1.0] * 15] * 3, 4), ([[1.0] * 2] * 8, 8)])
def test_the_published_schedule(powers, runs):
    done = {"mode": "offline", "assistance": 0, "kind": "calibration", "state": "done"}
    past = [
        RunRecord(file="", position=at, facts={"muscle_power": power}, **done)
        for at, power in enumerate(powers)
    ]
    rules = rules_for(
        open_protocol("erd-feedback").protocol, SimpleNamespace(runs=past, decoders=[])
    )
    periods = [(kind, 10) for kind in ("before", "during", "after") for _ in range(5)]
    assert [(p.part.kind, p.trials) for p in rules.plans()] == [
        ("calibration", 15)
    ] * runs + periods


def test_feedback_runs_keep_the_clock_and_the_gain_and_mark_the_stimulation(days):
    records = read_record(days[0]).runs[-3:]
    before, during, after = runs = [read_run(days[0] / run.file) for run in records]
    for run in (before, during):
        assert open_recording(run.path).n_samples == pytest.approx(29 * 100, abs=1)
    marks = [[e["name"] for e in run.events if "stimulation" in e["name"]] for run in runs]
    assert marks == [[], ["stimulation-start"], ["stimulation-stop"]]
    assert after.trial_events[0]["gain"] == records[1].facts["gain"] != 1


def test_the_second_day_takes_over_the_calibration(days):
    first, second = map(read_record, days)
    assert [run.kind for run in second.runs] == ["before", "during", "after"]
    assert read_run(days[1] / second.runs[0].file).classes == (
        read_run(days[0] / first.runs[-1].file).classes
    )


def test_the_review_finds_the_erd_only_where_it_was_planted(days, tmp_path):
    page = tmp_path / "report.html"
    planted = json.loads(call("report", days[0], "--out", page, "--json").stdout)
    assert planted["above_chance"]
    assert planted["findings"]["erd"]["value"] < -0.2
    assert [run["chance"] for run in planted["runs"]] == [None] * 5 + [0.5] * 3
    assert np.mean([run["accuracy"] for run in planted["runs"][5:]]) > 0.7
    assert "r² on the scalp" in page.read_text(encoding="utf-8")
    assert review_session(days[1], silent).summary()["above_chance"] is False


def test_a_trial_that_a_reviewer_excludes_leaves_the_erd(days, tmp_path):
    copy = shutil.copytree(days[1], tmp_path / "sub-P01" / "ses-01")
    log_exclusion(copy, read_record(copy).runs[0].file, 1, "They sneezed.")
    before, after = (review_session(day, silent) for day in (days[1], copy))
    assert after.findings[0].trials == before.findings[0].trials - 1
    assert any(text.endswith(before.findings[0].sentence) for text in after.trust.concerns)


def test_with_nothing_planted_the_map_proposes_nothing_with_confidence(days, tmp_path):
    found = calibrated(tmp_path / "decoder.npz", *sorted(days[1].glob("*.xdf")))
    assert not found["confident"]
    assert any("no sure desynchronisation" in warning for warning in found["warnings"])


def test_sessions_are_compared_once_their_conditions_are_said(days):
    def texts():
        (section,) = across([review_session(day, silent) for day in days], silent)
        return [getattr(block, "text", None) or block.title for block in section.blocks]

    assert texts()[0].startswith("Nobody has both")
    allocation = days[0].parents[1] / "stimulation.csv"
    allocation.write_text("participant,session,condition\nP01,1,sham\nP01,2,real\n")
    # The days differ from their first trial on, which is no effect of the stimulation.
    assert texts()[0].startswith("The ERD did not change differently")
    assert "Analysis of variance" in texts()
    allocation.write_text("participant,session,condition\nP01,1,shame\n")
    assert texts()[0].startswith("Nothing was compared. Line 2")
    allocation.unlink()


def test_the_experimenter_can_choose(days, tmp_path):
    run, out = next(days[0].glob("*calibration.xdf")), tmp_path / "decoder.npz"
    answers = "band=10-12Hz first=c4 second=C3 second_band=12,14 weights=0.4/0.6"
    found = calibrated(out, run, *(f"--choose={answer}" for answer in answers.split()))
    assert found["selection"]["weights"] == [0.4, 0.6]
    assert "C4 and C3 are not neighbours, as the method has them." in found["warnings"]
    call("decode", out, run, "--out", tmp_path / "decoded.csv")
    header, *rows = (tmp_path / "decoded.csv").read_text().splitlines()
    assert header == "time,score_C4_10-12Hz,score_C3_12-14Hz,artefact"
    assert len(rows) == pytest.approx(8 * open_recording(run).n_samples / 100, abs=1)
    refused = call("calibrate", run, "--method=erd", "--out", out, "--choose=first=O9", code=2)
    assert "'first' cannot be 'O9'. Choose one of" in refused.output


@pytest.mark.parametrize(
    ("event", "opposite"), [("769=left", "Channel 3"), ("770=right", "Channel 1")]
)
def test_the_map_finds_the_mu_rhythm_of_a_real_person(data, tmp_path, event, opposite):
    graz, page = data / "formats" / "graz-left-right.gdf", tmp_path / "map.html"
    found = calibrated(tmp_path / "d.npz", graz, "--event", event, "--window=0,4", "--page", page)
    r_squared = np.array(found["map"]["signed_r_squared"])
    channel, band = np.unravel_index(r_squared.argmin(), r_squared.shape)
    assert found["map"]["channels"][channel] == found["proposal"]["channels"][0] == opposite
    assert found["map"]["bands"][band][1] <= 14
    assert found["proposal"]["bands"][0][1] <= 14
    assert found["confident"]
    assert page.read_text(encoding="utf-8").count("data:image/png") == 2
