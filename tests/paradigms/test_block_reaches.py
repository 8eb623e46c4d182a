from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.kinematics.preparation import prepare
from reachlab.analysis.paradigms.block_reaches.features import BANDS, POTENTIALS, POWER
from reachlab.analysis.paradigms.block_reaches.maps import contributions
from reachlab.analysis.paradigms.block_reaches.nested import cycle_spans
from reachlab.analysis.paradigms.block_reaches.outcome import outcome_of
from reachlab.analysis.paradigms.block_reaches.review import across
from reachlab.analysis.review.progress import silent
from reachlab.analysis.session import review_session
from reachlab.engine.clients import commands as cmd
from reachlab.engine.paradigms.block_reaches import Rules
from reachlab.errors import InputError
from reachlab.protocols.loading import parse_protocol
from reachlab.protocols.timeline import plan_runs
from reachlab.sources.simulator.participant import SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import LEAD_TICKS, Sensed
from reachlab.tasks.block_reaches import BlockReachTask
from reachlab.tasks.scene import Tone, Voice
from reachlab.tasks.trial import Trial
from tests.analysis.simulated_sessions import simulate
from tests.conftest import ROOT
from tests.engine.drivers import FastEngine

SHORT = (ROOT / "tests" / "protocols" / "short" / "block-reaches.toml").read_text()
PUBLISHED = (ROOT / "paradigms" / "block-reaches.toml").read_text(encoding="utf-8")
SIM = "channels=16,rate=100,mains=0"


def play(task, interrupt_at=(), hand=lambda task: task.ideal[0]):
    """The ticks with their happenings and their sounds, and how many ticks there were."""
    happenings, sounds, tick = [], [], 0
    while not task.finished:
        if tick in interrupt_at:
            task.interrupt()
        task.sensed = Sensed(tracked=np.array(hand(task), float))
        task.advance(tick, np.zeros((1, 3)))
        assert task.scene().arms
        happenings += [(tick, each) for each in task.happenings]
        sounds += [(tick + LEAD_TICKS, each) for each in task.sounds]
        task.happenings, task.sounds, tick = [], [], tick + 1
    return happenings, sounds, tick - 1


def protocol_of(text):
    return parse_protocol(text, "test.toml").for_arm("right")


def record(folder, text, difficulty):
    (folder / "blocks.toml").write_text(text)
    return simulate(folder, folder / "blocks.toml", f"difficulty={difficulty},{SIM}")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    longer = SHORT.replace("cycles = 6", "cycles = 12")
    session = record(tmp_path_factory.mktemp("planted"), longer, 0)
    return review_session(session.folder).summary(), session


def test_a_run_has_the_published_timing():
    protocol = protocol_of(PUBLISHED)
    plans = plan_runs(protocol)
    assert [plan.part.kind for plan in plans] == ["executed", "imagined"] * 4
    task = BlockReachTask(protocol, "executed", 20)
    happenings, sounds, ticks = play(task)
    assert ticks / 40 == plans[0].seconds == task.elapsed == 300
    assert len(task.right) == plans[0].trials == 80 and all(task.right.values())
    tones = [(tick, sound) for tick, sound in sounds if isinstance(sound, Tone)]
    assert [tick for tick, _ in tones] == [t for t, h in happenings if h.name.startswith("reach")]
    assert tones[:3] == [(320, Tone(6000, 0.8)), (384, Tone(4000, 0.8)), (448, Tone(6000, 0.8))]
    spoken = [sound.prompt for _, sound in sounds if isinstance(sound, Voice)]
    assert spoken == ["executed", "target-1", "target-2", "target-3", "target-4"]
    assert all((ROOT / "resources" / "voice" / f"{name}.ogg").is_file() for name in spoken)


def test_an_interrupted_cycle_comes_again_after_its_cue():
    task = BlockReachTask(protocol_of(SHORT), "imagined", 3)
    happenings, _, _ = play(task, {5, 250, 251, 600, 900}, hand=lambda task: (0, 0, 0))
    names = [each.name for _, each in happenings]
    assert names[names.index("trial-interrupted") + 1] == "block/1"
    trials = [each.details["trial"] for _, each in happenings if each.name == "trial-end"]
    assert [trial["target"] for trial in trials] == [*"111222333444"]
    assert {trial["stop"] - trial["start"] for trial in trials} == {128}
    assert all(task.right.values()) and task.demand.hand is None


def test_a_hand_that_moves_while_imagining_is_noted():
    task = BlockReachTask(protocol_of(SHORT), "imagined", 3)
    play(task)
    run = RunRecord(
        file="a", position=1, mode="offline", assistance=0, kind="imagined", state="done"
    )
    rules = Rules(task.protocol, SimpleNamespace(runs=[run]))
    rules.run_ended(run, task)
    assert "moved in 12 imagined cycles" in rules.news()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"executed"', '"imagined"', "must come first"),
        ("cycles = 6", "upwards = [0, 30]", "one angle for each"),
        ("announce_seconds = 4.5", "announce_seconds = 3", "first cue"),
    ],
)
def test_a_protocol_that_cannot_work_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        protocol_of(SHORT.replace(old, new))


def test_every_fold_gets_three_consecutive_cycles_of_every_block():
    trials = [Trial(i, i + 1, "right", str(i // 20), ()) for i in range(80)]
    spans = cycle_spans(trials, 0, np.random.default_rng(0))
    assert {span.start % 20 for span in spans} == set(range(1, 19))
    for fold in range(6):
        starts = np.reshape([span.start for span in spans if span.fold == fold], (4, 3))
        assert (np.diff(starts) == 1).all() and (starts[:, 0] // 20).tolist() == [0, 1, 2, 3]


def test_maps_hold_false_discoveries_down():
    noise = np.random.default_rng(0).normal(0, 0.1, (100, 24, 40, 6))
    assert sum(contributions(each).significant.any() for each in noise) <= 5
    noise[0, :, 7, 2] += 0.3
    assert np.argwhere(contributions(noise[0]).significant).tolist() == [[7, 2]]


def test_the_review_recovers_the_planted_band_and_side(planted):
    summary, session = planted
    truth = SimulatedParticipant(SimulatorSettings.parse(SIM), 1).planted("right")
    outcome, bands = outcome_of(session, silent), list(BANDS.values())
    rhythms = [np.mean(each.band) for each in truth if each.name in ("mu", "beta")]
    low, high = bands[outcome.kinds["executed"].models[POWER].best]
    assert any(low < hz < high for hz in rhythms)
    assert summary["findings"]["executed_power_r"]["above_chance"]
    timing = outcome.kinds["imagined"].models[POWER].shifted
    assert timing.overall > timing.limit
    assert outcome.kinds["executed"].models[POTENTIALS].best == 0
    assert f"{truth[0].side} hemisphere" in summary["verdict"]
    assert "right hemisphere" not in summary["verdict"]
    assert "accepted calibration" in outcome.cleaning and "Laplacian" in outcome.cleaning
    assert [run["trials"] for run in summary["runs"]] == [48, 48]
    (section,) = across([session, session], silent)
    assert [block.kind for block in section.blocks] == ["picture", "picture"]


def test_imagined_cycles_get_the_mean_executed_path(planted):
    paths = tuple(run.stored.path for run in planted[1].runs)
    prepared = prepare(CalibrationRequest(paths, "potentials"))
    executed, imagined = (
        np.array([run.hand_velocity[t.start : t.stop] for t in run.trials if t.target == "3"])
        for run in prepared.runs
    )
    np.testing.assert_allclose(imagined[5], np.nanmean(executed, axis=0), atol=1e-12)
    with pytest.raises(InputError, match="Give that run before it"):
        prepare(CalibrationRequest(paths[::-1], "potentials"))


def test_nothing_is_found_where_nothing_was_planted(tmp_path):
    executed = SHORT[: SHORT.rindex("[[parts]]")]
    session = record(tmp_path, executed.replace("cycles = 6", "cycles = 6\nica = false"), 1)
    outcome = outcome_of(session, silent)
    for name, model in outcome.kinds["executed"].models.items():
        assert not (model.correlation.above_chance or model.shifted.above_chance)
        assert not contributions(outcome.by_fold("executed", name)).significant.any()


def test_calibration_gets_past_runs_that_were_skipped_or_given_up(tmp_path):
    eyes = '[[parts]]\nmode = "offline"\nkind = "eyes"\n'
    start, parts = SHORT[: SHORT.index("[[parts]]")], SHORT[SHORT.index("[[parts]]") :]
    (protocol := tmp_path / "skipped.toml").write_text(f"{start}{eyes}{parts}\n{parts}")
    with closing(FastEngine(tmp_path)) as engine:
        session = engine.begin(str(protocol), f"sim:{SIM}")
        engine.obey(cmd.StartRun(), cmd.StopRun(), cmd.SkipRun())
        for _imagined_and_executed in range(2):
            engine.obey(cmd.StartRun())
            engine.until(lambda: not session.running)
        engine.obey(cmd.Calibrate())
        engine.until(lambda: session.calibration.job is None)
        assert session.calibration.offer, engine.notices
