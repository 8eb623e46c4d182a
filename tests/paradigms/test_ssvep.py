import time
from dataclasses import replace

import pytest

from reachlab.analysis.paradigms.base import review_of
from reachlab.analysis.paradigms.ssvep.sweep import chance_bound
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.session import review_session
from reachlab.decoders.cca.ready import ready_decoder
from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.status import scene, session_status
from reachlab.engine.clients.updates import MayFlicker
from reachlab.engine.headless import run_headless
from reachlab.engine.outputs.trigger_codes import trigger_code
from reachlab.errors import InputError
from reachlab.protocols.loading import load_protocol
from reachlab.protocols.recognition import Recognition
from reachlab.protocols.timeline import plan_runs
from reachlab.storage.decoder_file import load_decoder, save_decoder
from reachlab.storage.exclusions import EXCLUSIONS, log_exclusion
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from tests.conftest import ROOT
from tests.engine.conftest import engine  # noqa: F401
from tests.engine.drivers import Window

SHORT = ROOT / "tests" / "protocols" / "short" / "ssvep.toml"
SIM = "sim:channels=16,rate=128,difficulty=0"
HASTY = """
name = "hasty"
task = "ssvep"
announce_seconds = 0.25
[ssvep]
frequencies = [12, 40]
flicker_seconds = 1.5
[[parts]]
mode = "direct"
runs = 2
"""


@pytest.fixture
def hasty(tmp_path):
    (tmp_path / "hasty.toml").write_text(HASTY)
    return str(tmp_path / "hasty.toml")


def whole_session(study, protocol, source):
    return run_headless(cmd.BeginSession(study, "P1", str(protocol), seed=1), source, fast=True)


def test_the_bound_of_chance_is_that_of_the_thesis():
    windows = sum(plan.trials for plan in plan_runs(load_protocol("ssvep"))) * round(12 / 1.5)
    assert windows == 512
    assert f"{chance_bound(windows, 4):.2%}" == "30.27%"


def test_a_session_calibrates_by_the_protocols_keys_and_its_review_finds_the_response(tmp_path):
    text = SHORT.read_text().replace("[ssvep]", "[ssvep]\ncorrelations = 4")
    (tmp_path / "own.toml").write_text(f'{text}\n[decoder]\nmethod = "cca"')
    folder = whole_session(tmp_path, tmp_path / "own.toml", SIM)
    record, result = read_record(folder), review_session(folder)
    assert [run.decoder for run in record.runs] == [entry.file for entry in record.decoders]
    for entry in record.decoders:
        assert load_decoder(folder / entry.file).parameters["recipe"]["correlations"] == 4
    trials, windows, rate = result.findings
    assert trials.above_chance
    assert windows.above_chance
    assert rate.value > 10
    assert [run.score.accuracy for run in result.runs] == [run.accuracy for run in record.runs]

    _, by_window, variations = review_of(StoredSession(folder), silent).sections[0].blocks
    assert [row[:2] for row in by_window.rows] == [
        ("0.5 s", "192"),
        ("1 s", "96"),
        ("1.5 s", "64"),
        ("2 s", "32"),
        ("3 s", "32"),
    ]
    assert by_window.rows[2][-1].startswith(variations.rows[0][1])
    assert float(variations.rows[1][4][:-1]) == pytest.approx(100 * windows.value, abs=8)


def test_with_nothing_planted_nothing_is_found(tmp_path):
    (tmp_path / "own.toml").write_text(SHORT.read_text().replace("offline", "direct"))
    source = SIM.replace("difficulty=0", "difficulty=1")
    result = review_session(whole_session(tmp_path, tmp_path / "own.toml", source))
    assert [finding.above_chance for finding in result.findings] == [False, False, None]
    assert "could not" in result.sentence


def test_an_exclusion_is_told_and_a_damaged_log_excludes_nothing(tmp_path, hasty):
    folder = whole_session(tmp_path, hasty, SIM)
    log_exclusion(folder, read_record(folder).runs[0].file, 1, "They looked away.")
    result = review_session(folder)
    assert (result.findings[0].trials, result.runs[0].trials, result.trust.excluded) == (3, 1, 1)
    assert any("excluded 1" in text and "of 4 trials" in text for text in result.trust.concerns)
    (folder / EXCLUSIONS).write_text("{")
    assert review_session(folder).findings[0].trials == 4


def test_free_control_passes_a_flickers_scores_on(engine, tmp_path):  # noqa: F811
    decoder = ready_decoder("fbcca", ("13Hz", "17Hz"), ("Oz", "Pz"), Recognition())
    save_decoder(decoder, tmp_path / "lights.npz")
    session = engine.begin("free-control", SIM, decoder=tmp_path / "lights.npz")
    engine.obey(cmd.StartRun())
    engine.until(lambda: session.run.ticks > 100)
    engine.obey(cmd.EndSession())
    run = read_run(next(session.folder.path.glob("*.xdf")))
    assert run.classes == ("13Hz", "17Hz")
    assert (run.scores[80:100] > 0).all()


def assert_warned_before_flicker(engine, session):  # noqa: F811
    assert scene(session).flicker_ahead == (12, 40)
    began = session.samples
    engine.until(lambda: not scene(session).flicker_ahead)
    assert session.samples - began >= 8 * 128
    assert not scene(session).flickers
    engine.until(lambda: scene(session).flickers)


def test_the_warning_comes_before_practice_runs_pauses_and_a_resumed_session(engine, hasty):  # noqa: F811
    session = engine.begin(hasty, SIM)
    assert "Photosensitivity" in session_status(session).news
    assert scene(session).flicker_ahead
    for commands in ([cmd.StartPractice()], [cmd.StopRun(), cmd.StartRun()], [cmd.Resume()]):
        engine.obey(*commands)
        assert_warned_before_flicker(engine, session)
        engine.obey(cmd.Pause())
        assert not scene(session).flickers
    engine.obey(cmd.EndSession())
    session = engine.begin(hasty, SIM, resume=session.folder.path)
    assert "Photosensitivity" in session_status(session).news
    engine.obey(cmd.StartRun())
    assert_warned_before_flicker(engine, session)
    engine.obey(cmd.WithholdFlicker())
    assert session.activity == "paused"


def test_frames_are_stored_and_reported_with_what_the_monitor_cannot_show(engine, hasty):  # noqa: F811
    session = engine.begin(hasty, SIM)
    engine.obey(cmd.ReportRefresh(60), cmd.ReportRefresh(60), cmd.StartRun())
    assert sum("cannot show a flicker of 40 Hz" in n.text for n in engine.notices) == 1
    report = cmd.ReportFlicker(60, frames=90, dropped=9, locked=True)
    engine.obey(report, replace(report, dropped=0))
    assert "drops frames" in engine.notices[-1].text
    engine.until(lambda: not session.running)
    engine.obey(cmd.EndSession())
    result = review_session(session.folder.path)
    assert (result.runs[0].figures["frames"], result.runs[0].figures["dropped_frames"]) == (180, 9)
    concerns = " ".join(result.trust.concerns)
    assert "5% of its frames" in concerns
    assert "40 Hz" in concerns
    codes = [trigger_code(event["name"]) for event in read_run(result.runs[0].file).events]
    assert codes.count(7) == 2


def test_the_stage_may_flicker_only_during_a_run_in_real_time(engine, hasty):  # noqa: F811
    stage = Window(engine.hub.address, "stage")
    session = engine.begin(hasty, SIM)
    engine.until(lambda: engine.hub.has("stage"))
    engine.obey(cmd.StartRun())
    engine.until(lambda: stage.listen() or scene(session).flickers)
    engine.obey(cmd.Pause(), cmd.SetFast(False))
    paused = time.monotonic()
    engine.until(lambda: stage.listen() or time.monotonic() > paused + 0.3)
    assert not stage.heard(MayFlicker)
    engine.obey(cmd.Resume())
    engine.until(lambda: stage.listen() or len(stage.heard(MayFlicker)) > 1)
    stage.close()


def test_a_decoder_for_other_frequencies_is_refused(engine, hasty, tmp_path):  # noqa: F811
    other = ready_decoder("fbcca", ("13Hz", "17Hz"), ("Oz", "Pz"), Recognition())
    save_decoder(other, tmp_path / "other.npz")
    with pytest.raises(InputError, match="13Hz, 17Hz apart, but 'hasty' shows 12Hz, 40Hz"):
        engine.begin(hasty, SIM, decoder=tmp_path / "other.npz")
