"""From a protocol's [tracking] section, and the EEG source, to an open tracker."""

from reachlab.errors import InputError
from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import StreamInfo
from reachlab.sources.base import Source
from reachlab.sources.paced import PacedSource
from reachlab.sources.tracking.axes import HOW_TO_NAME
from reachlab.sources.tracking.base import Tracker
from reachlab.sources.tracking.channels import ChannelTracker, hand_channels
from reachlab.sources.tracking.lsl import LslTracker
from reachlab.sources.tracking.mouse import MouseTracker
from reachlab.sources.tracking.timed import EegTiming

_ELSEWHERE = (
    f"Name the channels that hold it {HOW_TO_NAME}; or give --tracker lsl:NAME; or use the mouse, "
    "without --headless."
)


def open_tracker(
    settings: Tracking, source: Source, info: StreamInfo, eeg_delay: float, attended: bool
) -> Tracker:
    """`info` is the source as it was set up. Unless `attended`, a missing tracker is refused."""
    kind, live = settings.source.partition(":")[0], not isinstance(source, PacedSource)
    if kind == "channels" or (kind == "auto" and (settings.channels or hand_channels(info))):
        return ChannelTracker(settings, info, live)
    if kind == "auto" and (own := source.tracker()) is not None:
        return own
    if kind == "auto" and not (attended or live):
        raise InputError(f"This protocol tracks the hand, and {info.name} has none. {_ELSEWHERE}")
    if source.fast:
        raise InputError(
            "A real hand cannot be hurried. Go back to real time (leave --fast out), or take the "
            "hand from the source's channels."
        )
    eeg = EegTiming(info.sfreq, source.clock_offset, eeg_delay)
    if kind == "lsl" or (kind == "auto" and not attended):
        tracker = LslTracker(settings, eeg)
        if not attended:
            _await(tracker, chosen=kind == "lsl")
        return tracker
    if not attended:
        raise InputError(
            "The mouse is tracked in the participant's window. Leave --headless out, or choose "
            "another --tracker."
        )
    return MouseTracker(settings, eeg)


def _await(tracker: LslTracker, chosen: bool) -> None:
    try:
        tracker.wait_until_open()
    except InputError as error:
        tracker.close()
        if chosen:
            raise
        raise InputError(
            f"This protocol tracks the hand. {error} The options are --tracker and --kinematics, "
            "and the window has the mouse."
        ) from error
