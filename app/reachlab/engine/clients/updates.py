"""What the engine tells the window and the stage. They also receive `Scene` and `ShowStage`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from reachlab.analysis.results import CalibrationResult
from reachlab.arrays import Floats, Vector
from reachlab.engine.clients.commands import Command
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import StreamInfo
from reachlab.sources.base import FoundStream
from reachlab.storage.timing import TimingResult
from reachlab.tasks.scene import Sound

Activity = Literal["waiting", "running", "paused", "resting", "finished"]
"""`waiting` needs the experimenter's Start; `resting` counts down and starts by itself."""

RunState = Literal["pending", "running", "done", "stopped", "skipped"]


@dataclass(frozen=True)
class ScheduledRun:
    mode: str
    assistance: float
    trials: int
    seconds: float
    """The longest it can take."""
    rest_seconds: float
    state: RunState
    sham: bool = False
    kind: str = ""


@dataclass(frozen=True)
class CalibrationStatus:
    fraction: float = 0.0
    doing: str = ""
    result: CalibrationResult | None = None
    """Set once the decoder is on offer."""


@dataclass(frozen=True)
class SessionStatus:
    folder: Path
    participant: str
    protocol: str
    arms: tuple[str, ...]
    activity: Activity
    schedule: tuple[ScheduledRun, ...]
    position: int
    """The run in progress or due next, as an index into `schedule`; its length at the end."""
    practising: bool
    run_elapsed: float
    """Seconds of the run's schedule that are done."""
    trials_done: int
    rest_left: float
    seconds_left: float
    """At most this much is left of the whole session; infinite for free control."""
    runs_recorded: int
    """Goes up when a run ends, which is when there is something new to review."""
    decoder: str
    """The file name of the decoder in use; empty without one."""
    calibration: CalibrationStatus | None
    needs_calibration: bool
    """Calibrate, not Start, is the next step."""
    automatic: bool
    question: str = ""
    """What the participant is being asked to rate, if anything."""
    flickers: bool = False
    """Whether the task has flicker, which Esc then stops."""
    decoder_result: CalibrationResult | None = None
    """How the decoder in use did, if it was calibrated since the session was opened."""
    news: str = ""
    """What the paradigm has to tell the experimenter."""
    moves_hands: bool = True
    """False for a paradigm that has scores to plot, and no paths."""


@dataclass(frozen=True)
class HandStatus:
    choice: str
    """The tracker as it was asked for, such as `auto`."""
    name: str
    place: Vector | None
    """Metres from home; None while the hand is lost."""
    problem: str
    can_set_home: bool


@dataclass(frozen=True)
class Status:
    """Everything that the window shows about the engine, a few times a second."""

    source: str = ""
    stream: StreamInfo | None = None
    can_be_fast: bool = False
    fast: bool = False
    montage: Montage = Montage()
    sound_problem: str | None = None
    """None until the stage has reported; empty when sound works."""
    stage_connected: bool = False
    faults: dict[str, str] = field(default_factory=dict)
    """What is wrong right now, for as long as it is: `stream`, `disk`, `sound`, `screen`,
    `window`, `computer` or `tracker`, each with its cause and remedy."""
    checking_timing: bool = False
    timing: TimingResult | None = None
    session: SessionStatus | None = None
    hand: HandStatus | None = None
    """Only in a session that tracks the hand."""
    refusals: dict[type[Command], str] = field(default_factory=dict)
    """The commands that would be refused right now, each with the reason."""


@dataclass(frozen=True)
class StreamsFound:
    streams: tuple[FoundStream, ...]


@dataclass(frozen=True)
class Samples:
    """New EEG for the plots, band-passed for display only."""

    first: int
    """The first row's count of samples since the source was connected."""
    microvolts: Floats
    """(n_samples, n_channels), every channel of the stream."""


@dataclass(frozen=True)
class Trajectories:
    """New ticks of the hand's paths, each (n_ticks, n_arms, 3) in metres from the arm's home."""

    seconds: Floats
    """(n_ticks,): samples since the source was connected, divided by `sfreq`."""
    target: Floats
    predicted: Floats
    """NaN without a decoder. It starts each trial where the hand does, and knows no limits."""
    displayed: Floats
    tracked: Floats
    """The real hand; NaN unless it is tracked."""


@dataclass(frozen=True)
class Scores:
    """A classifier's new output, on the same time axis as `Trajectories`."""

    seconds: Floats
    labels: tuple[str, ...]
    values: Floats
    """(n_rows, n_labels)."""


@dataclass(frozen=True)
class Mark:
    """An event to draw over the EEG, on the same time axis as `Trajectories`."""

    seconds: float
    name: str


@dataclass(frozen=True)
class Notice:
    level: Literal["info", "warning", "error"]
    text: str


@dataclass(frozen=True)
class Play:
    sound: Sound
    onset: float
    """On `pylsl.local_clock()`, normally 0.2 s ahead."""
    volume: float = 0.5


@dataclass(frozen=True)
class Silence:
    """Stop what is playing, and drop what is scheduled."""

    tones_only: bool = False


@dataclass(frozen=True)
class TriggerPorts:
    """The ports that `Trigger` goes to from now on; an empty name closes one."""

    serial: str = ""
    parallel: str = ""


@dataclass(frozen=True)
class WatchPointer:
    """Whether the stage is to send `ReportPointer`."""

    wanted: bool = False
    centre: bool = False
    """First fetch the pointer into the window, if it is elsewhere."""


@dataclass(frozen=True)
class Trigger:
    code: int


@dataclass(frozen=True)
class MayFlicker:
    """Sent again and again while a run may flicker. The stage stops when they stop coming."""


@dataclass(frozen=True)
class MeasureStage:
    """Answered by one `ReportTiming` for the frames and one for the cues."""

    seconds: float


@dataclass(frozen=True)
class TakenOver:
    """The last word to a window that hung: another has the engine now, so leave it running."""
