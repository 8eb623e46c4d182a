"""A hand that comes in the EEG's own stream or recording, and so on its clock."""

import re

from reachlab.arrays import Floats, Ints
from reachlab.errors import InputError
from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.sources.tracking.axes import HOW_TO_NAME, choose_axes, labelled_columns
from reachlab.sources.tracking.base import Tracker


def hand_channels(info: StreamInfo) -> tuple[str, ...]:
    """Those that plainly hold a hand. A bare X, Y and Z are more often an accelerometer's."""
    names = [name if re.search("hand|palm|wrist|pos", name, re.I) else "" for name in info.names]
    columns = labelled_columns(names)
    if max(map(len, columns)) != 1:
        return ()
    return tuple(names[found[0]] if found else "none" for found in columns)


class ChannelTracker(Tracker):
    def __init__(self, settings: Tracking, info: StreamInfo, live: bool) -> None:
        super().__init__(settings.home or (() if live else (0, 0, 0)))
        wanted = settings.channels or hand_channels(info)
        if not wanted:
            raise InputError(
                f"No channels of {info.name} are labelled as a hand's. Name them {HOW_TO_NAME}."
            )
        self._axes = choose_axes(info.name, info.names, wanted, settings.unit)
        self.channels = tuple(info.names[column] for column in self._axes.used)
        self.name = f"Channels {', '.join(self.channels)}"

    def _places(self, chunk: Chunk, ticks: Ints) -> Floats:
        return self._axes(chunk.samples[ticks])
