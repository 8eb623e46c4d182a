"""What the experimenter's buttons do to a session."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reachlab.engine.clients import commands as cmd
from reachlab.engine.session.observer import Observer
from reachlab.engine.session.opening import begin_session
from reachlab.engine.session.plan import check_request
from reachlab.errors import InputError
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel, Chunk, StreamInfo
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import read_record
from tests.engine.amplifier import LABELS
from tests.engine.drivers import load_streams
from tests.engine.protocols import DIRECT, OFFLINE, write_protocol


def in_a_movement(session):
    return lambda: session.running and session.run.task.cued.any()


def test_a_pause_repeats_the_block_and_records_meanwhile(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, OFFLINE, move=2))
    engine.obey(cmd.StartRun())
    engine.until(in_a_movement(session))
    engine.obey(cmd.Pause())
    assert session.activity == "paused"
    before = session.run.task.elapsed
    session.feed(engine.host.connection.source.read(0))
    assert session.run.task.elapsed == before
    engine.obey(cmd.Resume())
    engine.until(lambda: session.activity == "finished")
    engine.obey(cmd.EndSession())

    (record,) = read_record(session.folder.path).runs
    run = read_run(session.folder.path / record.file)
    assert (record.state, record.trials, record.interruptions) == ("done", 4, ["asked"])
    assert len(run.named("trial-interrupted")) == 1
    cues = [event["name"] for event in run.named("cue")]
    assert len(cues) == 3
    assert cues[0] == cues[1]
    assert all(trial.stop - trial.start == 80 for trial in run.trials)


def test_skip_stop_repeat_and_practice_keep_every_file(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, f"{OFFLINE}\nruns = 3"))
    engine.obey(cmd.StartPractice())
    engine.until(lambda: not session.running)
    engine.obey(cmd.SkipRun(), cmd.StartRun())
    engine.until(in_a_movement(session))
    engine.obey(cmd.StopRun())
    assert session.activity == "waiting"
    engine.obey(cmd.RepeatRun(), cmd.StartRun())
    engine.until(lambda: session.activity == "finished")
    engine.obey(cmd.EndSession())

    record = read_record(session.folder.path)
    assert record.skipped == [0]
    assert [(run.position, run.state, run.counts) for run in record.runs] == [
        (None, "done", False),
        (1, "stopped", False),
        (1, "done", True),
        (2, "done", True),
    ]
    assert all(len(load_streams(session.folder.path / run.file)) == 6 for run in record.runs)


def test_a_run_stopped_before_its_first_sample_still_opens(engine, tmp_path):
    session = engine.begin(write_protocol(tmp_path, f"{OFFLINE}\nruns = 2"))
    engine.obey(cmd.StartRun(), cmd.StopRun(), cmd.EndSession())
    assert read_run(session.folder.path / "run-01_offline.xdf").trials == ()


def test_what_cannot_be_done_is_refused_with_the_reason(engine, tmp_path):
    with pytest.raises(InputError, match="Connect an EEG stream first"):
        engine.obey(cmd.BeginSession(engine.study, "P1", "demo"))
    with pytest.raises(InputError, match="needs a decoder"):
        engine.begin("free-control")
    assert not engine.study.exists()
    engine.begin(write_protocol(tmp_path, OFFLINE, DIRECT))
    with pytest.raises(InputError, match="Record an offline run first"):
        engine.obey(cmd.Calibrate())
    with pytest.raises(InputError, match="Calibrate first"):
        engine.obey(cmd.SkipRun(), cmd.StartRun())


@settings(max_examples=5)
@given(st.lists(st.integers(1, 400), min_size=1, max_size=8))
def test_a_session_is_the_same_however_its_samples_are_chunked(
    tmp_path_factory, noise_decoder, sizes
):
    info = StreamInfo("noise", 125, tuple(map(Channel, LABELS)))
    whole = Chunk(np.random.default_rng(0).normal(0, 10, (2400, 8)), np.arange(2400) / 125)

    def run_in(pieces):
        study = tmp_path_factory.mktemp("study")
        protocol = write_protocol(study, f"{DIRECT}\nruns = 2")
        request = cmd.BeginSession(study, "P1", protocol, noise_decoder, seed=1, automatic=True)
        session = begin_session(check_request(request), "noise", info, Montage(), Observer())
        edges = np.cumsum([0, *pieces * len(whole)])
        for start, stop in zip(edges[edges < len(whole)], edges[1:], strict=False):
            session.feed(whole[start:stop])
        session.close()
        session.folder.release()
        return read_run(session.folder.path / "run-02_direct.xdf")

    chunked, at_once = run_in([size + 10 for size in sizes]), run_in([len(whole)])
    assert len(at_once.trials) == 4
    assert chunked.events == at_once.events
    end = at_once.end_tick
    np.testing.assert_allclose(chunked.displayed[:end], at_once.displayed[:end], atol=1e-9)
