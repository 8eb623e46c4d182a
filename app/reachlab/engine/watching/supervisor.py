"""Watching all that a session depends on: the stream, the disk, the stage and the window."""

import math
import time
from collections.abc import Callable

from reachlab.engine.clients.commands import ReportScreen, ReportSound
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.takeover import WindowWatch
from reachlab.engine.clients.updates import Notice
from reachlab.engine.electrodes.connection import Connection
from reachlab.engine.session.live import Session
from reachlab.engine.watching.disk import DiskWatch
from reachlab.engine.watching.faults import Faults
from reachlab.engine.watching.stream import StreamWatch
from reachlab.signals.stream import Chunk
from reachlab.sources.paced import PacedSource

_NO_WINDOW = "The experimenter's window has crashed or hangs. Start Reachlab again to take over."
_NO_STAGE = (
    "The participant's window and sound have stopped. Start Reachlab's participant view again, or "
    "end the session and resume it."
)
_HELD_UP = "The computer held Reachlab up, so cues were missed. Close other programs."
_HELD_UP_SECONDS = 1.0
_CATCHING_UP_SECONDS = 3.0


class Supervisor:
    def __init__(self, hub: Hub, tell: Callable[[Notice], None]) -> None:
        self._hub, self._tell = hub, tell
        self.faults = Faults(tell)
        self.window = WindowWatch(hub)
        self.stream = StreamWatch(1.0)
        self.disk: DiskWatch | None = None
        self.sound_problem: str | None = None
        """None until the stage has reported."""
        self.sound_lost = self.screen_lost = ""
        self._had_stage = False
        self._read_due, self._held_until = math.inf, 0.0

    def hear(self, report: ReportSound | ReportScreen) -> None:
        if isinstance(report, ReportScreen):
            self.screen_lost = report.problem
            return
        self.sound_problem = report.problem
        if report.lost or not report.problem:
            self.sound_lost = report.problem

    def take(self, chunk: Chunk, now: float, link: Connection, session: Session | None) -> None:
        """Look at the result of a read, before the session gets it."""
        self._notice_hold_up(now, link, session)
        if isinstance(link.source, PacedSource):
            if len(chunk):
                self.stream.clock.add(len(chunk), now)
            return
        gap = self.stream.add(chunk, now)
        if gap is not None and session is not None:
            if session.run is not None:
                session.run.note_gap(gap.seconds, gap.stalled, gap.samples_ago)
            what = "No samples came for" if gap.stalled else "The stream lost samples worth"
            session.folder.log(f"{what} {gap.seconds:.1f} s.")
            if not gap.stalled:
                self._tell(
                    Notice("warning", "The stream loses samples. Check the amplifier's link.")
                )

    def look(self, link: Connection | None, session: Session | None, hand_lost: str) -> None:
        self.window.look()
        has_stage = self._hub.has("stage")
        self._had_stage |= has_stage
        no_stage = _NO_STAGE if self._had_stage and not has_stage else ""
        if no_stage:
            self.sound_problem = no_stage
        # Nobody watches or listens while the time runs fast.
        live = link is not None and not link.source.fast
        update = self.faults.update
        update("stream", self._stream_problem(link) if link else "", session)
        update("disk", self.disk.problem() if self.disk else "", session)
        update("sound", self.sound_lost if live else "", session)
        update("screen", (no_stage or self.screen_lost) if live else "", session)
        update("tracker", hand_lost, session)
        update("computer", _HELD_UP if time.monotonic() < self._held_until else "", session)
        update("window", _NO_WINDOW if live and self.window.lost else "", session)

    def _notice_hold_up(self, now: float, link: Connection, session: Session | None) -> None:
        """The samples that piled up meanwhile would race through trials that nobody was cued."""
        cueing = session is not None and session.activity == "running" and not link.source.fast
        if cueing and session and session.protocol.task != "free" and now > self._read_due:
            self._held_until = time.monotonic() + _CATCHING_UP_SECONDS
            self.faults.update("computer", _HELD_UP, session)
        self._read_due = now + _HELD_UP_SECONDS if cueing else math.inf

    def _stream_problem(self, link: Connection) -> str:
        if not self.stream.stalled:
            return ""
        return link.source.problem or (
            f"{link.info.name} has stopped sending. Check the amplifier and its LSL program; the "
            "stream is picked up as soon as it is back."
        )
