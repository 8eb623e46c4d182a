import time

import pytest

from reachlab.engine.clients.link import Hub
from reachlab.stage.process import start_stage
from tests.stage.pulse import pulse, stopped_pulse  # noqa: F401


class Stage:
    """The real stage process, seen from the engine's end of the link."""

    def __init__(self):
        self.hub = Hub()
        self.process = None
        self.commands = []

    def start(self, windowed):
        self.process = start_stage(self.hub.address, windowed)
        self.wait_for(lambda: "stage" in self.hub.admit())

    def send(self, update):
        self.hub.send(update, "stage")

    def wait_for(self, find):
        deadline = time.monotonic() + 60
        while not (found := find()):
            assert self.process.is_alive(), "the stage has ended"
            assert time.monotonic() < deadline, f"still waiting, with {self.commands}"
            time.sleep(0.05)
            self.commands.extend(self.hub.commands())
        return found

    def next(self, *kinds):
        """Take the oldest command of these kinds, waiting for one if need be."""
        command = self.wait_for(lambda: [one for one in self.commands if isinstance(one, kinds)])[0]
        self.commands.remove(command)
        return command

    def finish(self):
        self.hub.close()
        self.process.join(timeout=30)
        return self.process.exitcode


@pytest.fixture
def stage(stopped_pulse):  # noqa: F811
    stage = Stage()
    yield stage
    if stage.process.is_alive() and stage.finish() is None:
        stage.process.kill()
