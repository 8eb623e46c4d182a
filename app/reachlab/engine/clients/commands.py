"""What the window and the stage can ask of the engine."""

from dataclasses import dataclass, field
from pathlib import Path


class Command:
    """A command that cannot be carried out is answered with an error `Notice`."""


class FindStreams(Command):
    """Search for LSL streams; answered within two seconds by `StreamsFound`."""


@dataclass(frozen=True)
class Connect(Command):
    """Open a source, and start sending its samples and quality. Nothing is recorded yet."""

    source: str
    """`sim`, `sim:difficulty=0.3`, `lsl`, `lsl:NAME` or a recording's path."""
    seed: int | None = None
    montage: Path | None = None
    """A saved montage, in place of the one that is remembered for this amplifier."""


@dataclass(frozen=True)
class SetFast(Command):
    """Run the simulator or a recording faster than real time, without sound."""

    fast: bool


@dataclass(frozen=True)
class BeginSession(Command):
    """Make the session's folder, and show the first instructions."""

    study: Path
    participant: str
    protocol: str
    """A built-in name or a path."""
    decoder: Path | None = None
    method: str | None = None
    seed: int | None = None
    automatic: bool = False
    """Go from run to run, and calibrate, without being asked."""
    resume: Path | None = None
    """An interrupted session's folder, to go on with instead of making a new one."""
    tracking: dict[str, object] = field(default_factory=dict)
    """Keys of the protocol's [tracking] to overrule."""


class StartRun(Command):
    """Start the next run of the schedule."""


class StartPractice(Command):
    """Start a short offline run that is recorded but never trained on or scored."""


class Pause(Command):
    """Interrupt a run, or hold the rest's countdown. Recording goes on."""


class Resume(Command):
    """Go on after a pause, from the start of the interrupted block."""


class SkipRun(Command):
    """Between runs, pass over the next one; in a run, cut it short and go on to the rest."""


class RepeatRun(Command):
    """Make the last run the next one again. Its file is kept, but no longer counts."""


class StopRun(Command):
    """End the run now, and wait for the experimenter."""


class Calibrate(Command):
    """Train a decoder on the session's runs so far."""


@dataclass(frozen=True)
class Choose(Command):
    """Calibrate again in place of the decoder on offer, with these answers to its `choices`."""

    choices: dict[str, tuple[str, ...]]


class CancelCalibration(Command):
    pass


class AcceptDecoder(Command):
    """Use the decoder that calibration has just offered."""


class KeepDecoder(Command):
    """Turn the offer down, and keep the previous decoder."""


@dataclass(frozen=True)
class Rate(Command):
    """Answer the question that is being asked in this rest."""

    value: int
    """From 1, not at all, to 9, extremely."""


@dataclass(frozen=True)
class SetNotes(Command):
    text: str


@dataclass(frozen=True)
class ChooseTracker(Command):
    """Track the hand with another tracker, named as under [tracking]."""

    source: str


class SetHome(Command):
    """Take the place where the hand is as its home."""


@dataclass(frozen=True)
class ReportPointer(Command):
    """From the stage: in window heights from its centre, right and up; NaN outside it."""

    stamp: float
    x: float
    y: float


class PlayTestTone(Command):
    pass


@dataclass(frozen=True)
class ShowStage(Command):
    """Put the participant's window on a monitor, or hide it."""

    visible: bool
    screen: str = ""
    """The monitor's Qt name; empty for the primary one."""
    full_screen: bool = True


@dataclass(frozen=True)
class ReportSound(Command):
    """From the stage: whether cues can be heard."""

    problem: str
    """Empty when sound works; otherwise the cause and the remedy."""
    lost: bool = False
    """A device that worked has gone."""


@dataclass(frozen=True)
class ReportScreen(Command):
    """From the stage: the participant's monitor has gone, or with no problem, it is back."""

    problem: str


@dataclass(frozen=True)
class ReportTriggers(Command):
    """From the stage: a trigger port does not work."""

    problem: str


@dataclass(frozen=True)
class ReportTiming(Command):
    """From the stage: the `frames`' intervals or the `cues`' errors, or why there are none."""

    kind: str
    seconds: tuple[float, ...] = ()
    problem: str = ""


@dataclass(frozen=True)
class ReportRefresh(Command):
    """From the stage, with each warning of flicker: the rate of the monitor that it is on."""

    hz: float


@dataclass(frozen=True)
class ReportFlicker(Command):
    """From the stage, after each stretch of flicker."""

    refresh_hz: float
    frames: int
    """The monitor's, the `dropped` ones among them."""
    dropped: int
    locked: bool
    """Whether vertical sync paced them."""


class WithholdFlicker(Command):
    """From the stage: it was asked for flicker that it had not warned of, and shows none."""


class Heartbeat(Command):
    """From the window's own thread, every second. Without it the protocol pauses."""


@dataclass(frozen=True)
class MoveSession(Command):
    """Go on recording in another study folder, because the disk is full or gone."""

    study: Path


class CheckTiming(Command):
    """Measure the loop, the frames and the cue onsets; the result comes in `Status.timing`."""


class EndSession(Command):
    """Close the session's files. The source stays connected."""


class Quit(Command):
    """End the session, if there is one, and then the engine and the stage."""
