"""The engine's side of the flicker: letting the stage go on, and hearing what it showed."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from reachlab.engine.clients.commands import ReportFlicker, ReportRefresh, WithholdFlicker
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.publisher import Pace
from reachlab.engine.clients.updates import MayFlicker, Notice
from reachlab.engine.session.live import Session
from reachlab.tasks.flicker import MOST_DROPPED, NOT_LOCKED, monitor_warning

_PULSE_SECONDS = 0.1
_DROPPING = (
    "The participant's view drops frames, which weakens the response to the flicker. Close other "
    "programs. The report counts them."
)
_WITHHELD = (
    "The flicker was held back, because the participant's view had not shown its warning. Resume, "
    "and it comes first."
)


class FlickerWatch:
    def __init__(self, hub: Hub, tell: Callable[[Notice], None]) -> None:
        self._hub, self._tell = hub, tell
        self._pace = Pace(_PULSE_SECONDS)
        self._told: set[tuple[Path, str]] = set()

    def attend(self, session: Session) -> None:
        """Only in real time: sped up, the trials would flash by."""
        flickers = session.activity == "running" and session.schedule.rules.flicker_frequencies()
        if flickers and self._pace.is_due():
            self._hub.send(MayFlicker(), "stage", droppable=True)

    def hear(
        self, report: ReportFlicker | ReportRefresh | WithholdFlicker, session: Session
    ) -> None:
        match report:
            case ReportRefresh(hz):
                self._warn(
                    session, monitor_warning(session.schedule.rules.flicker_frequencies(), hz)
                )
            case ReportFlicker():
                session.mark("flicker-frames", **asdict(report))
                if not report.locked:
                    self._warn(session, NOT_LOCKED)
                if report.dropped > MOST_DROPPED * report.frames:
                    self._warn(session, _DROPPING)
            case WithholdFlicker() if session.activity == "running":
                session.pause("screen")
                self._tell(Notice("warning", _WITHHELD))

    def _warn(self, session: Session, text: str) -> None:
        """Once in a session."""
        if text and (session.folder.path, text) not in self._told:
            self._told.add((session.folder.path, text))
            session.folder.log(text)
            self._tell(Notice("warning", text))
