"""`demo`, `run`, `replay` and `timing`, as a lab's script would call them."""

import json
import re
import shutil
import signal
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from reachlab.cli import reachlab as command_line
from reachlab.paths import PARADIGMS
from reachlab.storage.session import read_record
from tests.engine.drivers import load_streams, reachlab, wait_until
from tests.engine.protocols import DIRECT, OFFLINE, SIM, write_protocol
from tests.stage.pulse import pulse, stopped_pulse  # noqa: F401

FAST = ("--headless", "--fast")
KEYS = {"file", "mode", "assistance", "seconds", "trials", "accuracy", "chance"}


def call(*arguments):
    return CliRunner().invoke(command_line, list(map(str, arguments)), catch_exceptions=False)


def result_of(*arguments):
    called = call(*arguments, "--json")
    assert called.exit_code == 0, called.stderr
    return json.loads(called.stdout)


def margin_over_chance(runs):
    """In standard errors."""
    direct = [run for run in runs if run["mode"] == "direct"]
    accuracy, chance = (np.mean([run[key] for run in direct]) for key in ("accuracy", "chance"))
    return (accuracy - chance) / np.sqrt(chance * (1 - chance) / sum(r["trials"] for r in direct))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return result_of("demo", "--headless", "--out", tmp_path_factory.mktemp("démo study"))


def test_the_demo_goes_through_every_mode_and_beats_chance(demo):
    assert [run["mode"] for run in demo["runs"]] == 4 * ["offline"] + ["assisted"] + 2 * ["direct"]
    assert all(run.keys() >= KEYS for run in demo["runs"])
    assert demo["runs"][0]["accuracy"] is None
    assert margin_over_chance(demo["runs"]) > 3


def test_a_participant_with_no_tuning_stays_at_chance(tmp_path):
    source = "sim:difficulty=1,channels=16,rate=160"
    ran = result_of("run", "demo", "--source", source, "--out", tmp_path, "--seed", 0, *FAST)
    assert margin_over_chance(ran["runs"]) < 2


def test_two_arms_runs_all_eighteen_and_leaves_no_sample_out(tmp_path):
    # The published schedule, with its hour of seconds cut to a quarter.
    published = (PARADIGMS / "two-arms.toml").read_text(encoding="utf-8")
    brisk = tmp_path / "brisk.toml"
    brisk.write_text(re.sub(r"(?<=_seconds = )\d+", lambda n: str(int(n[0]) / 4), published))
    source = "sim:channels=16,rate=128"
    ran = result_of("run", brisk, "--source", source, "--out", tmp_path, "--seed", 0, *FAST)
    runs = ran["runs"]
    assert [run["mode"] for run in runs] == 6 * ["offline"] + 6 * ["assisted"] + 6 * ["direct"]
    assert (runs[6]["assistance"], runs[11]["assistance"], runs[12]["assistance"]) == (0.5, 0.2, 0)
    folder = tmp_path / "sub-01" / "ses-01"
    stamps = [load_streams(folder / run["file"])["EEG"]["time_stamps"] for run in runs]
    np.testing.assert_allclose(np.diff(np.concatenate(stamps)), 1 / 128, atol=1e-6)


def test_replay_reproduces_the_output_and_names_what_is_damaged(demo, tmp_path):
    assert result_of("replay", demo["session"])["max_difference"] < 1e-9
    folder = shutil.copytree(demo["session"], tmp_path / "ses-01")
    cut = folder / "run-07_direct.xdf"
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size // 2])
    (folder / "run-06_direct.state").write_bytes(b"PK")
    shutil.copy(folder / "run-07_direct.state", folder / "run-05_assisted.state")
    runs = {run["file"][:6]: run for run in result_of("replay", folder)["runs"]}
    assert runs["run-05"]["max_difference"] > 1e-3
    assert "run-06_direct.state is missing or damaged" in runs["run-06"]["problem"]
    assert runs["run-07"]["max_difference"] < 1e-9


def test_a_second_session_never_touches_the_first(tmp_path):
    arguments = ("run", write_protocol(tmp_path, OFFLINE), "--source", SIM, "--out", tmp_path)
    result_of(*arguments, *FAST)
    files = {path: path.read_bytes() for path in tmp_path.glob("sub-01/ses-01/*") if path.is_file()}
    assert result_of(*arguments, *FAST)["session"].endswith("ses-02")
    assert all(path.read_bytes() == content for path, content in files.items())


@pytest.mark.parametrize(
    ("protocol", "options", "said"),
    [
        ("two-arm", (), "Did you mean 'two-arms'"),
        ("demo", ("--source", "simm"), "Did you mean 'sim'"),
        ("demo", ("--method", "bandpowr"), "Did you mean 'bandpower'"),
        ("demo", ("--participant", "../x"), "pseudonym"),
        ("demo", ("--decoder", "small.toml"), "not a Reachlab decoder"),
        ("demo", ("--out", "small.toml/study"), "Cannot write"),
        ("demo", ("--decoder", "x" * 300), "x" * 300),
        ("demo", ("--resume",), "no session"),
        ("small.toml", (), "What was recorded is in"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, protocol, options, said):
    monkeypatch.chdir(tmp_path)
    write_protocol(tmp_path, OFFLINE, DIRECT)
    called = call("run", protocol, "--source", SIM, "--out", "study", *options, *FAST, "--json")
    assert (called.exit_code, called.stdout) == (2, "")
    assert called.stderr.count("Error:") == 1
    assert said in called.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a signal")
def test_a_live_headless_run_sounds_both_tones_and_ends_cleanly_on_ctrl_c(tmp_path, pulse):  # noqa: F811
    protocol = write_protocol(tmp_path, f"{OFFLINE}\nrepeats = 50")
    with reachlab("run", protocol, "--source", SIM, "--out", tmp_path, "--headless") as running:
        wait_until(lambda: min(pulse.seconds_of_tone(hz) for hz in (6000, 4000)) > 0.5)
        running.send_signal(signal.SIGINT)
        _, said = running.communicate(timeout=120)
    assert running.returncode == 0, said
    record = read_record(tmp_path / "sub-01" / "ses-01")
    assert record.ended
    assert record.runs[0].state == "stopped"


def test_timing_says_what_it_could_not_measure_and_stores_the_rest(
    demo,
    tmp_path,
    monkeypatch,
    stopped_pulse,  # noqa: F811
):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    folder = shutil.copytree(demo["session"], tmp_path / "ses-01")
    loop, frames, cues = result_of("timing", "--source", SIM, "--session", folder)["measurements"]
    assert loop["count"] > 100
    assert (frames["passed"], cues["passed"]) == (None, None)
    assert "no audio device" in cues["sentence"]
    assert read_record(folder).timing.measurements[0].median_ms == loop["median_ms"]
