"""The LSL outlets through which other programs follow a live session."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from reachlab.arrays import Floats
from reachlab.protocols.directions import SIDES
from reachlab.signals.ticks import TICK_RATE
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.publishing import CUE_STREAM, DEMAND_STREAM
from reachlab.storage.run_writer import MARKERS
from reachlab.tasks.demand import Demand
from reachlab.tasks.paths import axis_names

CONTROL = "reachlab-control"


class Outlets:
    def __init__(self, columns: Sequence[str]) -> None:
        """They open with the session, so that a listener can connect before the first run."""
        self._columns = tuple(columns)
        self._control = make_outlet(CONTROL, "Control", columns, TICK_RATE, "float32")
        self._markers = make_outlet(MARKERS, "Markers", ["marker"], 0, "string")
        self._demand = make_outlet(DEMAND_STREAM, "Cue", ["json"], 0, "string")
        self._cue = make_outlet(
            CUE_STREAM, "Cue", [*axis_names(SIDES, "v"), "feedback"], 0, "float32"
        )

    def control(self, columns: Sequence[str], velocity: Floats, stamps: Floats) -> None:
        if tuple(columns) != self._columns:
            self._columns = tuple(columns)
            self._control = make_outlet(CONTROL, "Control", columns, TICK_RATE, "float32")
        for row, stamp in zip(velocity.tolist(), stamps.tolist(), strict=True):
            self._control.push_sample(row, stamp)

    def marker(self, name: str, stamp: float) -> None:
        self._markers.push_sample([name], stamp)

    def cue(self, velocity: Floats, feedback: bool) -> None:
        self._cue.push_sample([*velocity.ravel().tolist(), float(feedback)])

    def demand(self, demand: Demand) -> None:
        if self._demand.have_consumers():
            self._demand.push_sample([json.dumps(asdict(demand), default=lambda n: n.item())])


def make_outlet(name: str, kind: str, labels: Sequence[str], sfreq: float, values: str) -> Any:
    # With the same id in every session, a listener finds the next one by itself.
    source_id = f"{name}-{len(labels)}"
    info = pylsl.StreamInfo(name, kind, len(labels), sfreq, values, source_id)
    info.set_channel_labels(list(labels))
    return pylsl.StreamOutlet(info)
