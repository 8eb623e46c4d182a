"""What the main button does: the one thing that the experimenter would do next."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

from reachlab.engine.clients import commands
from reachlab.engine.clients.commands import Command
from reachlab.engine.clients.updates import SessionStatus, Status
from reachlab.ui.models.setup import Setup


class Page(IntEnum):
    PARTICIPANT = 0
    ELECTRODES = 1
    PROTOCOL = 2
    RUN = 3
    REVIEW = 4


class Errand(Enum):
    """What the window does itself."""

    NEW_PARTICIPANT = auto()
    RESTART_ENGINE = auto()


@dataclass(frozen=True)
class Step:
    label: str
    action: Page | Errand | Command
    obstacle: str = ""
    """Why it cannot be taken yet."""


def next_step(page: Page, status: Status, setup: Setup) -> Step:
    if status.session:
        step = _in_session(page, status, status.session)
    else:
        step = _before_session(page, status, setup)
    if isinstance(step.action, Command) and not step.obstacle:
        return replace(step, obstacle=status.refusals.get(type(step.action), ""))
    return step


def _before_session(page: Page, status: Status, setup: Setup) -> Step:
    if page == Page.ELECTRODES:
        if setup.source and setup.source != status.source:
            return Step("Connect", commands.Connect(setup.source))
        if not status.stream:
            return Step("Connect", commands.Connect(""), "Choose where the EEG comes from.")
        return Step("Next: Protocol", Page.PROTOCOL)
    if page == Page.PARTICIPANT:
        if setup.participant:
            return Step("Next: Electrodes", Page.ELECTRODES)
        return Step("New participant…", Errand.NEW_PARTICIPANT)
    if not setup.participant:
        return Step("Choose a participant", Page.PARTICIPANT)
    if not status.stream:
        return Step("Connect the EEG", Page.ELECTRODES)
    if page == Page.PROTOCOL:
        return Step("Begin session", setup.begin_command(), setup.protocol_obstacle)
    return Step("Set up a session", Page.PROTOCOL)


def _in_session(page: Page, status: Status, session: SessionStatus) -> Step:
    if session.activity == "running":
        return Step("Pause", commands.Pause())
    if session.activity == "paused":
        return Step("Resume", commands.Resume())
    if session.calibration and page != Page.RUN:
        # Nobody should accept a decoder without having seen its result.
        return Step("See the calibration", Page.RUN)
    if session.calibration:
        wait = "" if session.calibration.result else "Calibration is under way."
        return Step("Accept decoder", commands.AcceptDecoder(), wait)
    if session.activity == "finished" and not session.needs_calibration:
        if page == Page.REVIEW:
            return Step("End session", commands.EndSession())
        return Step("Next: Review", Page.REVIEW)
    if session.needs_calibration:
        return Step("Calibrate", commands.Calibrate())
    now = " now" if session.activity == "resting" else ""
    return Step(f"Start run {session.position + 1}{now}", commands.StartRun())
