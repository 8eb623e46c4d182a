"""What an experimenter would do about a fault, for a session that has no window."""

import time
from collections.abc import Callable
from pathlib import Path

from reachlab.engine.clients.commands import MoveSession
from reachlab.engine.clients.updates import Notice
from reachlab.engine.host import Host
from reachlab.engine.session.live import Session
from reachlab.errors import InputError

_PATIENCE_SECONDS = 30


class Attendant:
    """It waits for a stream or a hand without end, and for a disk or the sound half a minute."""

    def __init__(
        self, host: Host, session: Session, say: Callable[[Notice], None], spare: Path | None
    ) -> None:
        self._host, self._session, self._say, self._spare = host, session, say, spare
        self._since: dict[str, float] = {}
        self._patience = 0 if host.status().fast else _PATIENCE_SECONDS

    def attend(self) -> None:
        if self._session.problem:
            raise self._giving_up(self._session.problem)
        faults, now = self._host.supervisor.faults.current, time.monotonic()
        for kind in faults.keys() - self._since.keys():
            # In fast time the error that follows says it all.
            if self._patience or self._spare:
                self._say(Notice("warning", f"The session is paused. {faults[kind]}"))
        self._since = {kind: self._since.get(kind, now) for kind in faults}
        if "disk" in faults:
            self._attend_to_disk(faults["disk"], now)
            return
        waited = now - max(self._since.values(), default=now) > _PATIENCE_SECONDS
        indispensable = "stream" in faults or "tracker" in faults
        if waited and not indispensable and self._session.activity == "paused":
            self._say(Notice("warning", "The session goes on without sound."))
            self._session.resume()

    def _attend_to_disk(self, problem: str, now: float) -> None:
        disk = self._host.supervisor.disk
        if self._spare is not None:
            self._host.obey(MoveSession(self._spare))
            self._spare = None
        patience = _PATIENCE_SECONDS if self._session.folder.recorder.hung else self._patience
        if disk is not None and disk.moving:
            self._since["disk"] = now
        elif now - self._since["disk"] >= patience:
            raise self._giving_up(problem)

    def _giving_up(self, problem: str) -> InputError:
        return InputError(f"{problem} What was recorded is in {self._session.folder.path}.")
