import pytest

from reachlab.engine.clients.commands import Quit
from reachlab.engine.process import start_engine
from reachlab.engine.stand_in import stand_in_decoder
from reachlab.signals.stream import Channel, StreamInfo
from reachlab.storage.decoder_file import save_decoder
from tests.engine.amplifier import LABELS, RATE, Amplifier
from tests.engine.drivers import FastEngine, Window
from tests.stage.pulse import pulse, stopped_pulse  # noqa: F401


@pytest.fixture
def engine(tmp_path):
    engine = FastEngine(tmp_path / "study")
    yield engine
    engine.close()


@pytest.fixture
def window():
    """The line to an engine in a process of its own."""
    process, address = start_engine()
    window = Window(address)
    window.process, window.address = process, address
    yield window
    window.send(Quit())
    process.join(10)
    window.close()
    process.kill()
    process.join()


@pytest.fixture
def make_amplifier():
    made = []

    def make(**settings):
        made.append(Amplifier(**settings))
        return made[-1]

    yield make
    for amplifier in made:
        amplifier.kill()


@pytest.fixture(scope="session")
def noise_decoder(tmp_path_factory):
    """A decoder file for the test amplifier's channels, which the simulator has too."""
    path = tmp_path_factory.mktemp("decoder") / "noise.npz"
    info = StreamInfo("noise", RATE, tuple(map(Channel, LABELS)))
    save_decoder(stand_in_decoder(info, "bandpower"), path)
    return path
