"""The line to one engine, and whichever of its processes this window has started."""

import time
from multiprocessing import AuthenticationError
from multiprocessing.process import BaseProcess

from reachlab.engine.clients.commands import Quit
from reachlab.engine.clients.link import Address, EngineLink
from reachlab.engine.clients.updates import Notice
from reachlab.engine.process import start_engine
from reachlab.stage.process import start_stage

UNREACHABLE = (OSError, EOFError, AuthenticationError)

# Long enough to copy a session off a disk that has failed.
_QUIT_SECONDS = 120.0
_EXIT_SECONDS = 10.0


class EngineLine:
    def __init__(self, orphan: Address | None) -> None:
        """Take over `orphan`, or start a new engine and its stage."""
        self.process: BaseProcess | None = None
        self.stage: BaseProcess | None = None
        if orphan is None:
            self.process, self.address = start_engine()
        else:
            self.address = orphan
        self.link = EngineLink(self.address, "window")
        if orphan is None:
            self.start_stage()

    def start_stage(self) -> None:
        if self.stage is None or not self.stage.is_alive():
            self.stage = start_stage(self.address, windowed=True)

    def engine_answers(self) -> bool:
        try:
            EngineLink(self.address, "").close()
        except UNREACHABLE:
            return False
        return True

    def reconnect(self) -> None:
        self.link.close()
        self.link = EngineLink(self.address, "window")

    def close(self, patient: bool) -> list[str]:
        """End both processes. If `patient`, the engine first has time to close its files.

        Gives the errors that it met in closing them.
        """
        updates: list[object] = []
        deadline = time.monotonic() + _QUIT_SECONDS * patient
        self.link.send(Quit())
        # The engine cannot hang up while it has updates that nobody takes.
        while self.link.open and time.monotonic() < deadline:
            updates += self.link.receive(timeout=0.05)
        self.link.close()
        for process in filter(None, (self.process, self.stage)):
            process.join(_EXIT_SECONDS if patient else 1.0)
            process.kill()
            process.join()
        return [u.text for u in updates if isinstance(u, Notice) and u.level == "error"]
