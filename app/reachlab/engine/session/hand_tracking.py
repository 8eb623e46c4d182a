"""A session's tracker: which one it is, where home lies, and whether the hand is seen."""

import time
from collections.abc import Callable, Mapping

import numpy as np
from pydantic import ValidationError

from reachlab.arrays import Floats
from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import HandStatus, Notice, WatchPointer
from reachlab.engine.electrodes.connection import Connection
from reachlab.engine.session.live import Session
from reachlab.engine.session.plan import Plan
from reachlab.engine.session.run import Run
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import Chunk
from reachlab.sources.paced import PacedSource
from reachlab.sources.tracking.base import Tracker
from reachlab.sources.tracking.channels import ChannelTracker
from reachlab.sources.tracking.mouse import MouseTracker
from reachlab.sources.tracking.opening import open_tracker
from reachlab.sources.tracking.timed import TimedTracker
from reachlab.storage.session import read_record

_LOST_SECONDS = 2.0
_OUT_OF_REACH = 2.0
_WRONG_UNIT = (
    "The hand is {:.0f} m from home, so the tracker's unit is probably wrong. End the session, "
    "and give --tracker-unit mm or cm, or 'unit' under [tracking]."
)


def tracking_settings(plan: Plan) -> Tracking | None:
    """None for a task that does not track the hand."""
    protocol, request = plan.protocol, plan.request
    if protocol.settings is not None and protocol.settings.tracks_hand:
        earlier = read_record(request.resume).tracking if request.resume else None
        return _with_choices(earlier or protocol.tracking, request.tracking)
    if request.tracking:
        raise InputError(
            f"'{protocol.name}' does not track the hand. Leave --tracker, --tracker-unit and "
            "--kinematics out."
        )
    return None


def _with_choices(settings: Tracking, choices: Mapping[str, object]) -> Tracking:
    try:
        return Tracking.model_validate({**settings.model_dump(), **choices})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"The tracker's {first['loc'][0]} cannot be {first['input']!r}: "
            f"{first['msg'].removeprefix('Value error, ')}."
        ) from error


class HandTracking:
    def __init__(
        self,
        settings: Tracking,
        link: Connection,
        attended: bool,
        hub: Hub,
        tell: Callable[[Notice], None],
    ) -> None:
        """Before the session is begun, since the hand's channels must not count as its EEG."""
        self._link, self._attended, self._hub, self._tell = link, attended, hub, tell
        self._first_settings = settings
        self._use(settings, self._open(settings))
        if isinstance(self._tracker, ChannelTracker):
            link.set_aside(self._tracker.channels)
        self.fault = ""

    def _use(self, settings: Tracking, tracker: Tracker) -> None:
        self._settings, self._tracker = settings, tracker
        self._needs_home = tracker.home is None
        self._place: Floats = np.full(3, np.nan)
        self._seen_at = self._needed_since = time.monotonic()
        self._going: Run | None = None
        self._doubts_unit = False

    @property
    def is_real(self) -> bool:
        """Whether a person moves it now, as opposed to a recording or the simulator."""
        paced = isinstance(self._link.source, PacedSource)
        return isinstance(self._tracker, TimedTracker) or not paced

    def join(self, session: Session) -> None:
        session.tracker, session.record.tracking = self._tracker, self._settings
        session.folder.log(f"The hand's tracker: {self._tracker.name}.")
        self.welcome_stage()

    def welcome_stage(self, centre: bool = False) -> None:
        self._hub.send(WatchPointer(isinstance(self._tracker, MouseTracker), centre), "stage")

    def obey(self, command: cmd.Command, session: Session) -> None:
        match command:
            case cmd.ReportPointer(stamp, x, y) if isinstance(self._tracker, MouseTracker):
                self._tracker.hear(stamp, x, y)
            case cmd.ChooseTracker(source):
                self._choose(source)
                self.join(session)
            case cmd.SetHome():
                if not self.status().can_set_home:
                    raise InputError("Home can be set while a real tracker sees the hand.")
                self._tracker.home, self._needs_home = None, False
                session.folder.log("Home was set to where the hand is.")

    def take(self, chunk: Chunk) -> None:
        """Called with each chunk of EEG, before the session gets it."""
        self._place = self._tracker.at(chunk, np.array([len(chunk) - 1]))[0]
        if np.isnan(distance := float(np.linalg.norm(self._place))):
            return
        self._seen_at, self.fault = time.monotonic(), ""
        if distance > _OUT_OF_REACH and not self._doubts_unit:
            self._doubts_unit = True
            self._tell(Notice("warning", _WRONG_UNIT.format(distance)))

    def attend(self, session: Session) -> None:
        run, now = session.run, time.monotonic()
        for block in self._tracker.raw():
            if run is not None:
                run.writer.sides.add(block)
        going = run if run and session.activity == "running" and run.record.kind != EYES else None
        if going is not None and going is not self._going:
            self._set_off()
        self._going = going
        if going is None or going.task.demand.hand is None or going.task.demand.imagined:
            self._needed_since = now
        elif self.is_real and now - max(self._seen_at, self._needed_since) > _LOST_SECONDS:
            self.fault = self._why_lost()
        if self.fault:
            self.fault = self._why_lost() if session.running else ""

    def status(self) -> HandStatus:
        x, y, z = self._place.tolist()
        seen = not np.isnan(x)
        return HandStatus(
            choice=self._settings.source,
            name=self._tracker.name,
            place=(x, y, z) if seen else None,
            problem="" if seen else self._why_lost(),
            can_set_home=seen and self.is_real and not isinstance(self._tracker, MouseTracker),
        )

    def close(self) -> None:
        self._hub.send(WatchPointer(False), "stage")
        self._tracker.close()

    def _open(self, settings: Tracking) -> Tracker:
        link = self._link
        delay = link.montage.delay_ms / 1000
        return open_tracker(settings, link.source, link.info, delay, self._attended)

    def _choose(self, source: str) -> None:
        first = self._first_settings
        # The channels, unit and home of one kind of tracker mean nothing to another.
        alike = source.partition(":")[0] == first.source.partition(":")[0]
        base = first if alike else Tracking(mouse_span=first.mouse_span)
        settings = _with_choices(base, {"source": source})
        tracker = self._open(settings)
        eeg = set(self._link.info.names_of("eeg"))
        if isinstance(tracker, ChannelTracker) and eeg & set(tracker.channels):
            raise InputError(f"{tracker.name} count as this session's EEG. Begin a new session.")
        self._tracker.close()
        self._use(settings, tracker)

    def _set_off(self) -> None:
        """A run begins or goes on."""
        if self._needs_home:
            self._tracker.home, self._needs_home = None, False
        self._needed_since, self.fault = time.monotonic(), ""
        self.welcome_stage(centre=True)

    def _why_lost(self) -> str:
        return self._tracker.problem or f"The hand is not being tracked. {self._tracker.remedy}"
