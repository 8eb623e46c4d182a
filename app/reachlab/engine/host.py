"""The engine's loop: take commands, read samples, feed the session, and tell the clients."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.directing import direct
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.publisher import Pace, Publisher
from reachlab.engine.clients.refusals import refusals
from reachlab.engine.clients.status import session_status
from reachlab.engine.clients.updates import Notice, Play, Silence, Status, TakenOver
from reachlab.engine.electrodes.connection import Connection
from reachlab.engine.electrodes.messages import ElectrodeCommand
from reachlab.engine.outputs.broadcast import Broadcast
from reachlab.engine.outputs.equipment import Equipment
from reachlab.engine.outputs.outlets import Outlets
from reachlab.engine.session.hand_tracking import HandTracking, tracking_settings
from reachlab.engine.session.live import Session
from reachlab.engine.session.opening import begin_session, new_seed
from reachlab.engine.session.plan import Plan, check_request
from reachlab.engine.session.resuming import setup_to_resume
from reachlab.engine.timing_check import TimingCheck
from reachlab.engine.watching.disk import DiskWatch
from reachlab.engine.watching.flicker import FlickerWatch
from reachlab.engine.watching.stream import StreamWatch
from reachlab.engine.watching.supervisor import Supervisor
from reachlab.errors import InputError
from reachlab.sources.base import Source
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.paced import PacedSource
from reachlab.storage.timing import TimingResult
from reachlab.tasks.paths import axis_names
from reachlab.tasks.scene import Tone

_WAIT_SECONDS = 0.01
_READING_SECONDS = 8
"""How long an automatic session shows its first instructions, if anyone can see them."""


class Host:
    def __init__(
        self,
        hub: Hub,
        on_notice: Callable[[Notice], None] = lambda notice: None,
        attended: bool = True,
    ) -> None:
        """`attended` says that there are windows, and an experimenter at them."""
        self.hub, self._on_notice, self._attended = hub, on_notice, attended
        self.supervisor = Supervisor(hub, self.tell)
        self.connection: Connection | None = None
        self.session: Session | None = None
        self.timing_check: TimingCheck | None = None
        self.timing: TimingResult | None = None
        self.quitting = False
        self._equipment: Equipment | None = None
        self._hand: HandTracking | None = None
        self._stage = cmd.ShowStage(visible=False)
        self._publisher = Publisher(hub, self.status)
        self._paths_pace, self._faults_pace = Pace(0.05), Pace(0.02)
        self._flicker = FlickerWatch(hub, self.tell)
        self._told_problem = ""

    def step(self) -> None:
        self.take_commands()
        # Straight after the commands, so that no heartbeat is waiting unread.
        self._supervise()
        self._take_samples()
        self._publish()

    def take_commands(self) -> None:
        for role in self.hub.admit():
            self._welcome(role)
        for command in self.hub.commands():
            try:
                self.obey(command)
            except InputError as error:
                self.tell(Notice("error", str(error)))
            if not isinstance(command, cmd.Heartbeat | cmd.ReportPointer):
                self._publisher.renew_status()

    def obey(self, command: cmd.Command) -> None:
        if reason := self._refusals().get(type(command)):
            # The participant's keys are no mistake to report, whenever they are pressed.
            if isinstance(command, cmd.Pause | cmd.Rate):
                return
            raise InputError(reason)
        link, supervisor = self.connection, self.supervisor
        match command:
            case cmd.Heartbeat():
                supervisor.window.beat()
            case cmd.FindStreams():
                self._publisher.search_for_streams()
            case cmd.Connect():
                self.connect(command, fast=False)
            case cmd.SetFast(fast) if link and isinstance(link.source, PacedSource):
                if fast and self._hand and self._hand.is_real:
                    raise InputError("A real hand cannot be hurried. Choose another tracker first.")
                link.source.set_fast(fast)
                supervisor.stream.clock.restart()
                self.hub.send(Silence(), "stage")
            case ElectrodeCommand():
                if link is None:
                    raise InputError("Connect an EEG stream first.")
                link.obey(command, self.session)
            case cmd.BeginSession():
                self.begin(check_request(command))
            case cmd.MoveSession(study) if supervisor.disk:
                supervisor.disk.move(study)
            case cmd.PlayTestTone():
                volume = self.session.protocol.cues.volume if self.session else 0.5
                self.hub.send(Play(Tone(1000, 0.5), pylsl.local_clock() + 0.2, volume), "stage")
            case cmd.ShowStage():
                self._stage, supervisor.screen_lost = command, ""
                self.hub.send(command, "stage", "window")
            case cmd.ReportSound() | cmd.ReportScreen():
                supervisor.hear(command)
            case cmd.ReportFlicker() | cmd.ReportRefresh() | cmd.WithholdFlicker() if self.session:
                self._flicker.hear(command, self.session)
            case cmd.ReportTriggers(problem):
                self.tell(Notice("error", problem))
            case cmd.CheckTiming() if link:
                self.timing_check = TimingCheck(link.info, self.session, self.hub)
            case cmd.ReportTiming() if self.timing_check:
                self.timing_check.hear(command)
            case cmd.ReportPointer() | cmd.ChooseTracker() | cmd.SetHome():
                if self._hand and self.session:
                    self._hand.obey(command, self.session)
            case cmd.EndSession() | cmd.Quit():
                self.quitting = isinstance(command, cmd.Quit)
                self.end_session()
            case _ if self.session is not None:
                direct(self.session, command)

    def connect(self, request: cmd.Connect, fast: bool) -> None:
        seed = new_seed() if request.seed is None else request.seed
        link = Connection(request, seed, fast, self.hub, self.tell)
        self._disconnect()
        self.connection = link
        self.supervisor.stream = StreamWatch(link.info.sfreq)
        self._broadcast = Broadcast(self.hub, link, self.supervisor.stream.clock, self.tell)

    def begin(self, plan: Plan) -> Session:
        link = self.connection
        assert link is not None
        if plan.request.seed is None:
            plan = replace(plan, request=replace(plan.request, seed=link.seed))
        if plan.request.resume is not None:
            link.use(setup_to_resume(plan.request.resume, link.source.info))
        live = not link.source.fast
        hand = equipment = None
        with ExitStack() as unless_begun:
            if tracking := tracking_settings(plan):
                hand = HandTracking(tracking, link, self._attended, self.hub, self.tell)
                unless_begun.callback(hand.close)
            if live:
                equipment = Equipment(plan.protocol, link.source, self.hub, self.tell)
                unless_begun.callback(equipment.close)
            session = begin_session(plan, link.name, link.info, link.montage, self._broadcast)
            unless_begun.pop_all()
        session.calibration.pictures = self._attended
        if hand is not None:
            hand.join(session)
        if plan.protocol.task != "free" and not isinstance(link.source, PacedSource):
            self._catch_up(link)
        session.quality, session.samples = link.quality, self.supervisor.stream.clock.samples
        session.record.timing = self.timing or session.record.timing
        if self._stage.visible and session.automatic and plan.protocol.parts[0].instructions:
            session.rest_left = round(_READING_SECONDS * session.info.sfreq)
        if live:
            arms = session.control.decoder.arms if session.control else session.protocol.sides
            self._broadcast.outlets = Outlets(axis_names(arms, "v"))
        self.session, self._equipment, self._hand = session, equipment, hand
        self.supervisor.disk = DiskWatch(session, self.tell)
        return session

    def end_session(self) -> None:
        disk, devices = self.supervisor.disk, (self._equipment, self._hand)
        self.session = self.supervisor.disk = self._equipment = self._hand = None
        if disk is None:
            return
        try:
            disk.close()
        finally:
            self._broadcast.outlets = None
            for device in devices:
                if device is not None:
                    device.close()

    def close(self) -> None:
        try:
            self.end_session()
        finally:
            self._disconnect()
            self.supervisor.window.close()
            self._publisher.close()

    def tell(self, notice: Notice) -> None:
        self.hub.send(notice, "window")
        self._on_notice(notice)

    def status(self) -> Status:
        link = self.connection
        status = Status(
            sound_problem=self.supervisor.sound_problem,
            stage_connected=self.hub.has("stage"),
            faults=dict(self.supervisor.faults.current),
            checking_timing=self.timing_check is not None,
            timing=self.timing,
            hand=self._hand.status() if self._hand else None,
            refusals=self._refusals(),
        )
        if link is None:
            return status
        return replace(
            status,
            source=link.name,
            stream=link.info,
            can_be_fast=isinstance(link.source, PacedSource),
            fast=link.source.fast,
            montage=link.montage,
            session=session_status(self.session) if self.session else None,
        )

    def _welcome(self, role: str) -> None:
        self._publisher.renew_all()
        if role == "window" and self.supervisor.window.lost:
            self.hub.dismiss_earlier(role, TakenOver())
        if role == "stage" and self._equipment is not None:
            self.hub.send(self._equipment.ports, role)
        if role == "stage" and self._hand is not None:
            self._hand.welcome_stage()
        self.hub.send(self._stage, role)

    def _refusals(self) -> dict[type[cmd.Command], str]:
        source = self.connection.source if self.connection else None
        return refusals(self.session, source, self.supervisor, self.timing_check is not None)

    def _disconnect(self) -> None:
        if self.timing_check is not None:
            self.timing_check.close()
        if self.connection is not None:
            self.connection.close()
        self.connection = self.timing_check = None

    def _take_samples(self) -> None:
        link, session = self.connection, self.session
        if session is not None and session.calibration.job is not None:
            session.attend_to_calibration()
        if link is None or link.source.ended or self._must_wait(link.source):
            time.sleep(_WAIT_SECONDS)
            return
        asked = pylsl.local_clock()
        chunk = link.source.read(_WAIT_SECONDS)
        now = pylsl.local_clock()
        if self.timing_check is not None:
            self.timing_check.take(chunk, asked, now)
        self.supervisor.take(chunk, now, link, session)
        if len(chunk):
            link.add(chunk)
            if self._hand is not None:
                self._hand.take(chunk)
            if session is not None:
                session.feed(chunk)
        if link.source.ended:
            self.tell(Notice("info", "The recording has ended."))
            if session is not None:
                session.stop_run()

    def _catch_up(self, link: Connection) -> None:
        """Samples pile up while a session opens, and a run on them would give its cues too late."""
        while len(chunk := link.source.read(0.0)):
            self.supervisor.take(chunk, pylsl.local_clock(), link, None)
            link.add(chunk)

    def _must_wait(self, source: Source) -> bool:
        """Fast time stands still whenever it waits for a person or a calibration.

        That keeps a rest at its planned length, and a seed's session the same on any computer.
        """
        session = self.session
        if not source.fast:
            return False
        if session is None or session.activity not in ("running", "resting"):
            return session is not None or not (self.connection and self.connection.wants_samples)
        return session.calibration.busy

    def _supervise(self) -> None:
        session = self.session
        if self._hand is not None and session is not None:
            self._hand.attend(session)
        if self._faults_pace.is_due():
            self.supervisor.look(self.connection, session, self._hand.fault if self._hand else "")
        if self.timing_check is not None and (timing := self.timing_check.result()):
            self.timing, self.timing_check = timing, None
            if session is not None:
                session.record.timing = timing
                session.folder.log("The timing was checked.")
        if session is None:
            return
        if self._equipment is not None:
            faulty = bool(self.supervisor.faults.blocking)
            self._equipment.attend(session, faulty, time.monotonic())
        if self.connection is not None and not self.connection.source.fast:
            self._flicker.attend(session)
        if session.problem and session.problem != self._told_problem:
            self.hub.send(Notice("error", session.problem), "window")
        self._told_problem = session.problem

    def _publish(self) -> None:
        self._publisher.publish(self.session)
        if self.connection is not None:
            self.connection.publish(self.session)
            if self._paths_pace.is_due():
                self._broadcast.send_paths()
