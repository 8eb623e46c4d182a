import psutil
import pytest

from reachlab.engine.clients import commands as cmd
from tests.engine.protocols import DIRECT, OFFLINE, write_protocol


@pytest.fixture
def session(engine, tmp_path, noise_decoder):
    """It has a decoder, and one offline run that is too short to learn from."""
    session = engine.begin(write_protocol(tmp_path, OFFLINE, DIRECT), decoder=noise_decoder)
    engine.obey(cmd.StartRun())
    engine.until(lambda: not session.running)
    engine.obey(cmd.Calibrate())
    return session


def assert_goes_on_with_the_previous_decoder(engine, session):
    engine.obey(cmd.StartRun())
    engine.until(lambda: session.activity == "finished")
    assert session.record.runs[-1].decoder == "decoder-01.npz"
    assert len(session.record.decoders) == 1


def test_too_few_trials(engine, session):
    engine.until(lambda: session.calibration.job is None)
    assert "trials" in engine.notices[-1].text
    assert "The previous decoder stays" in engine.notices[-1].text
    assert_goes_on_with_the_previous_decoder(engine, session)


def test_the_worker_is_killed(engine, session):
    psutil.Process(engine.until(lambda: session.calibration.job.pid)).kill()
    engine.until(lambda: session.calibration.job is None)
    assert "stopped unexpectedly" in engine.notices[-1].text
    assert_goes_on_with_the_previous_decoder(engine, session)


def test_cancelling_ends_the_worker(engine, session):
    worker = engine.until(lambda: session.calibration.job.pid)
    engine.obey(cmd.CancelCalibration())
    engine.until(lambda: not psutil.pid_exists(worker))
    assert_goes_on_with_the_previous_decoder(engine, session)
