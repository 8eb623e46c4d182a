"""A whole session without a window: it goes from run to run, and calibrates by itself."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from multiprocessing.process import BaseProcess
from pathlib import Path

from reachlab.engine.clients.commands import BeginSession, CheckTiming, Connect, ShowStage
from reachlab.engine.clients.link import Address, Hub
from reachlab.engine.clients.status import scene, session_status
from reachlab.engine.clients.updates import Notice, SessionStatus
from reachlab.engine.conditions import loop_conditions
from reachlab.engine.host import Host
from reachlab.engine.session.live import Session
from reachlab.engine.session.plan import check_request
from reachlab.engine.watching.attendant import Attendant
from reachlab.errors import InputError
from reachlab.sources.paced import PacedSource
from reachlab.storage.timing import TimingResult

_SOUND_START_SECONDS = 20
_PROGRESS_SECONDS = 0.2

StartStage = Callable[[Address], BaseProcess]


class Reporter:
    """Where a headless session's words go."""

    def notice(self, notice: Notice) -> None:
        pass

    def progress(self, status: SessionStatus) -> None:
        pass

    def cue(self, text: str) -> None:
        """Called only when a cue cannot be heard."""


def run_headless(
    request: BeginSession,
    source: str | Connect,
    fast: bool,
    reporter: Reporter | None = None,
    start_sound: StartStage | None = None,
    spare: Path | None = None,
) -> Path:
    """Run the session, and give its folder. Ctrl-C ends it early, with everything stored.

    `spare` is the study folder to go on in, should the disk fill up or go away.
    """
    reporter = reporter or Reporter()
    plan = check_request(replace(request, automatic=True))
    connect = Connect(source, request.seed) if isinstance(source, str) else source
    if plan.protocol.task == "free" and fast and connect.source.partition(":")[0] == "sim":
        raise InputError(
            "Free control runs until it is stopped, and the simulator never ends, so --fast "
            "would only fill the disk. Leave --fast out, or use a recording as the source."
        )
    # Free control has no cues, so a short recording need not lose its beginning to the wait.
    has_cues = plan.protocol.task != "free"
    with _connected_host(connect, fast, reporter, None if fast else start_sound, has_cues) as host:
        session = host.begin(plan)
        _see_through(host, session, reporter, Attendant(host, session, reporter.notice, spare))
    return session.folder.path


def check_timing(
    connect: Connect, placement: ShowStage, reporter: Reporter, start_stage: StartStage
) -> TimingResult:
    with _connected_host(connect, False, reporter, start_stage, await_sound=True) as host:
        host.obey(placement)
        host.obey(CheckTiming())
        while host.timing is None and not host.quitting:
            host.step()
    if host.timing is None:
        raise InputError("The timing check was interrupted. Run it again.")
    return host.timing


@contextlib.contextmanager
def _connected_host(
    connect: Connect, fast: bool, reporter: Reporter, start: StartStage | None, await_sound: bool
) -> Iterator[Host]:
    with contextlib.ExitStack() as stack:
        hub = Hub()
        stage = start(hub.address) if start else None
        if stage is not None:
            stack.callback(_wait_for, stage)
        stack.callback(hub.close)
        host = stack.enter_context(contextlib.closing(Host(hub, reporter.notice, attended=False)))
        host.connect(connect, fast)
        assert host.connection is not None
        for warning in host.connection.info.warnings:
            reporter.notice(Notice("warning", warning))
        stack.enter_context(loop_conditions())
        stack.enter_context(_interrupt_quits(host))
        if stage is not None and await_sound:
            _await_sound(host, stage)
        yield host


def _see_through(host: Host, session: Session, reporter: Reporter, attendant: Attendant) -> None:
    assert host.connection is not None
    source = host.connection.source
    next_report, sound_problem, words, news = 0.0, "", "", ""
    while not (host.quitting or _is_over(session, source.ended)):
        host.step()
        attendant.attend()
        if problem := host.supervisor.sound_problem:
            if problem not in (sound_problem, host.supervisor.sound_lost):
                reporter.notice(Notice("warning", problem))
            shown, sound_problem = scene(session), problem
            if (shown.spoken or shown.caption) != words:
                words = shown.spoken or shown.caption
                reporter.cue(words)
        if time.monotonic() >= next_report:
            next_report = time.monotonic() + _PROGRESS_SECONDS
            status = session_status(session)
            reporter.progress(status)
            if status.news not in ("", news):
                reporter.notice(Notice("info", status.news))
            news = status.news


def _is_over(session: Session, source_ended: bool) -> bool:
    if session.run is None and not session.schedule.due:
        return not session.calibration.busy
    return source_ended


def _await_sound(host: Host, stage: BaseProcess) -> None:
    """Hold the first run back until its cues can be heard."""
    supervisor, link = host.supervisor, host.connection
    deadline = time.monotonic() + _SOUND_START_SECONDS
    while supervisor.sound_problem is None and stage.is_alive() and time.monotonic() < deadline:
        # A recording waits. A live stream must be read, or the run would begin in the past.
        if link is not None and isinstance(link.source, PacedSource):
            host.take_commands()
            time.sleep(0.02)
        else:
            host.step()
    if supervisor.sound_problem is None:
        supervisor.sound_problem = (
            "Sound did not start, so cues are shown as text. Check the device."
        )


def _wait_for(process: BaseProcess) -> None:
    process.join(timeout=5)
    if process.is_alive():
        process.kill()
        process.join()


@contextlib.contextmanager
def _interrupt_quits(host: Host) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, lambda *_: setattr(host, "quitting", True))
        for number in ((signal.SIGINT, signal.SIGTERM) if is_main else ())
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
