"""The window's end of the engine: its last status, and its updates as signals."""

import time
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from reachlab.engine.clients.commands import BeginSession, Command, Connect, Heartbeat, ShowStage
from reachlab.engine.clients.link import Address
from reachlab.engine.clients.takeover import find_orphan
from reachlab.engine.clients.updates import (
    Mark,
    Notice,
    Samples,
    Scores,
    SessionStatus,
    Status,
    StreamsFound,
    TakenOver,
    Trajectories,
)
from reachlab.engine.electrodes.messages import Quality
from reachlab.errors import InputError
from reachlab.signals.quality.verdicts import Verdict
from reachlab.tasks.scene import Scene
from reachlab.ui.models.engine_line import UNREACHABLE, EngineLine

_POLL_MS = 25
_BEAT_SECONDS = 0.5
_FROZEN_SECONDS = 2.5
_SILENT_SECONDS = 10.0

_NOT_READY = {"starting": "The engine is starting.", "dead": "The engine has stopped."}
_BUSY: dict[type[Command], str] = {Connect: "Connecting…", BeginSession: "Beginning the session…"}
_SILENT = "It has not answered for ten seconds, and may not be recording. Wait, or restart it."
_FROZE = "This window froze for some seconds, which can pause a run. Recording went on."


class EngineClient(QObject):
    ready = Signal()
    changed = Signal()
    """The state, the status or the electrodes' verdicts."""
    stream_changed = Signal()
    session_began = Signal()
    """Also for a session that is resumed or taken over."""
    died = Signal()
    replaced = Signal()
    """This window hung, and another one has the engine now."""
    noticed = Signal(Notice)
    streams_found = Signal(StreamsFound)
    received = Signal(object)
    """What is drawn live: `Samples`, `Trajectories`, `Scores`, `Mark`, `Scene` and `ShowStage`."""
    updated = Signal(object)
    """Every other update, for the page that knows what it is."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state: Literal["starting", "ready", "dead"] = "starting"
        self.status = Status()
        self.verdicts: dict[str, Verdict] = {}
        self.line: EngineLine | None = None
        self.took_over = False
        self._awaited: Command | None = None
        self._heard = self._beaten = self._polled = 0.0
        self._silent = False
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def session(self) -> SessionStatus | None:
        return self.status.session

    @property
    def faults(self) -> dict[str, str]:
        """Not the window's own, which is over by the time that it can be shown."""
        others = {kind: text for kind, text in self.status.faults.items() if kind != "window"}
        return {"engine": _SILENT} if self._silent else others

    @property
    def obstacle(self) -> str:
        """Why the engine can be asked nothing at the moment, if that is so."""
        return _BUSY[type(self._awaited)] if self._awaited else _NOT_READY.get(self.state, "")

    def refusal(self, command: type[Command]) -> str:
        return self.obstacle or self.status.refusals.get(command, "")

    def start(self, orphan: Address | None = None) -> None:
        """Take over `orphan`, or start an engine and a stage in place of any that are running."""
        self.stop()
        self.took_over = orphan is not None
        self._reset("starting")
        try:
            self.line = EngineLine(orphan)
        except (InputError, *UNREACHABLE) as error:
            self._die(f"The engine could not be started. {error}")
        else:
            self._timer.start()

    def send(self, command: Command) -> None:
        if self.line is None:
            return
        self.line.link.send(command)
        if type(command) in _BUSY:
            self._awaited = command
            self.changed.emit()

    def show_stage(self, request: ShowStage) -> None:
        if self.line is not None and request.visible and not self.status.stage_connected:
            self.line.start_stage()
        self.send(request)

    def stop(self) -> list[str]:
        """Let the engine close its files, wait until it has gone, and give its last errors."""
        self._timer.stop()
        line, self.line = self.line, None
        return line.close(patient=not self._silent) if line else []

    def _poll(self) -> None:
        if (line := self.line) is None:
            return
        updates = line.link.receive()
        if any(isinstance(update, TakenOver) for update in updates):
            self._give_way(line)
            return
        self._keep_in_touch(heard=bool(updates))
        for update in updates:
            self._take(update)
        if any(isinstance(update, Status | Quality | Notice) for update in updates):
            self.changed.emit()
        if line is self.line and not (line.link.open or updates):
            self._line_broke(line)

    def _keep_in_touch(self, heard: bool) -> None:
        now = time.monotonic()
        # The engine's own word of a freeze is among the updates that a frozen window is spared.
        if self.session and now - self._polled > _FROZEN_SECONDS:
            self.noticed.emit(Notice("warning", _FROZE))
        self._polled = now
        if heard:
            self._heard, self._silent = now, False
            # Only in answer: heartbeats that a hung engine never reads would hang the window too.
            if now - self._beaten > _BEAT_SECONDS:
                self._beaten = now
                self.send(Heartbeat())
        elif not (self.obstacle or self._silent) and now - self._heard > _SILENT_SECONDS:
            self._silent = True
            self.changed.emit()

    def _line_broke(self, line: EngineLine) -> None:
        """The engine also hangs up on a window that has long been stuck, and goes on recording."""
        if find_orphan() == line.address:
            line.reconnect()
        elif line.engine_answers():
            self._give_way(line)
        else:
            kept = " What was recorded until now is in the session's folder." * bool(self.session)
            self._die(f"The engine has stopped, so nothing is being recorded.{kept}")

    def _give_way(self, line: EngineLine) -> None:
        self._timer.stop()
        line.link.close()
        self.line = None
        self.replaced.emit()

    def _take(self, update: object) -> None:
        if isinstance(update, Status):
            self._take_status(update)
        elif isinstance(update, Quality):
            self.verdicts = {verdict.name: verdict for verdict in update.verdicts}
        elif isinstance(update, StreamsFound):
            self.streams_found.emit(update)
        elif isinstance(update, Notice):
            if update.level == "error":
                self._awaited = None
            self.noticed.emit(update)
        elif not isinstance(update, Samples | Trajectories | Scores | Mark | Scene | ShowStage):
            self.updated.emit(update)
        elif self.status.stream or not isinstance(update, Samples):
            self.received.emit(update)

    def _take_status(self, status: Status) -> None:
        before, self.status = self.status, status
        first, self.state = self.state == "starting", "ready"
        match self._awaited:
            case Connect(source=source) if status.stream and status.source == source:
                self._awaited = None
            case BeginSession() if status.session:
                self._awaited = None
        if (status.source, status.stream) != (before.source, before.stream):
            self.verdicts = {}
            if isinstance(self._awaited, Connect) and status.stream:
                self._awaited = None
            self.stream_changed.emit()
        if status.session and not before.session:
            self.session_began.emit()
        if first:
            if self.line is not None and not status.stage_connected:
                self.line.start_stage()
            self.ready.emit()

    def _die(self, message: str) -> None:
        self.stop()
        self._reset("dead")
        self.noticed.emit(Notice("error", message))
        self.died.emit()

    def _reset(self, state: Literal["starting", "dead"]) -> None:
        self.state, self.status, self.verdicts, self._awaited = state, Status(), {}, None
        self._silent = False
        self.stream_changed.emit()
        self.changed.emit()
