"""What is wrong right now. Each fault pauses the protocol, and recording goes on."""

from collections.abc import Callable
from typing import Literal

from reachlab.engine.clients.updates import Notice
from reachlab.engine.session.live import Session

Kind = Literal["stream", "disk", "sound", "screen", "window", "computer", "tracker"]

# With the others, the experimenter may judge that the session can go on.
_MUST_BE_MENDED: tuple[Kind, ...] = ("stream", "disk")


class Faults:
    def __init__(self, tell: Callable[[Notice], None]) -> None:
        self.current: dict[str, str] = {}
        self._tell = tell

    @property
    def blocking(self) -> str:
        """Why no run can start or go on; empty if one can."""
        return next((self.current[kind] for kind in _MUST_BE_MENDED if kind in self.current), "")

    def update(self, kind: Kind, problem: str, session: Session | None) -> None:
        """`problem` gives the cause and the remedy, and is empty when all is well."""
        before = self.current.get(kind, "")
        if problem == before:
            return
        if not problem:
            del self.current[kind]
            self._mended(kind, session)
            return
        self.current[kind] = problem
        if session is not None:
            session.folder.log(problem)
            if not before and session.activity in ("running", "resting"):
                session.pause(kind)

    def _mended(self, kind: Kind, session: Session | None) -> None:
        if session is None:
            return
        session.folder.log(f"The fault with the {kind} is over.")
        if session.activity != "paused" or session.paused_by == "asked" or self.current:
            return
        # Where there is an experimenter, they may still have their hands on the cap.
        if session.automatic:
            session.resume()
            self._tell(Notice("info", "The fault is over, and the session goes on."))
        else:
            self._tell(Notice("info", "The fault is over. Resume when the participant is ready."))
