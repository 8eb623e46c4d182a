"""An LSL motion stream, regular or not, which may start late, stop and come back."""

import contextlib
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import numpy as np

from reachlab.errors import InputError, name_some, suggest
from reachlab.protocols.tracking import Tracking
from reachlab.sources.lsl_header import channel_fields
from reachlab.sources.lsl_inlet import NO_ANSWER
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.lsl_search import PATIENCE_SECONDS, named, search, spellings
from reachlab.sources.tracking.axes import Axes, choose_axes
from reachlab.sources.tracking.timed import EegTiming, TimedTracker
from reachlab.storage.side_writer import side_description

_MOTION_TYPES = ("mocap", "motion", "movement", "position", "kinematic", "hand", "track", "mouse")
_SILENT_SECONDS = 2.0
_FIRST_SEARCHES = 2
_MOST_SAMPLES = 4096


def is_motion(stream_type: str) -> bool:
    kind = stream_type.lower()
    return any(word in kind for word in _MOTION_TYPES) and "eye" not in kind


@dataclass
class _Opened:
    found: Any
    inlet: Any
    xml: str
    axes: Axes
    confidence: int | None
    offset: float


class LslTracker(TimedTracker):
    """Finding, opening and dropping a stream take a second each, so another thread does them."""

    def __init__(self, settings: Tracking, eeg: EegTiming) -> None:
        super().__init__(settings, eeg)
        self._wanted = settings.source.partition(":")[2]
        self.name = f"LSL stream {self._wanted}" if self._wanted else "An LSL motion stream"
        self.problem = "Looking for the tracker's stream…"
        self._stream: _Opened | None = None
        self._heard = 0.0
        self._worker = ThreadPoolExecutor(1, "tracker")
        self._search: Future[_Opened | None] | None = self._worker.submit(self._open, "")

    def wait_until_open(self) -> None:
        for _ in range(_FIRST_SEARCHES):
            if self._stream is None and self._search is not None:
                self._search.exception()
                self._fetch()
        if self._stream is None:
            raise InputError(self.problem)

    def close(self) -> None:
        self._drop()
        self._worker.shutdown(wait=False)

    def _fetch(self) -> None:
        if self._search is not None and self._search.done():
            self._take(self._search)
        if self._stream is not None:
            self._pull(self._stream)
        silent = time.monotonic() - self._heard > _SILENT_SECONDS + self._settings.stale_seconds
        if self._stream is not None and silent:
            self.problem = f"{self.name} sends nothing. Check the tracker and its LSL program."
        if self._search is None and (silent or self._stream is None):
            known = self._stream.found.uid() if self._stream else ""
            self._search = self._worker.submit(self._open, known)

    def _take(self, search: "Future[_Opened | None]") -> None:
        self._search = None
        try:
            opened = search.result()
        except InputError as error:
            self.problem = str(error) if self._stream is None else self.problem
            return
        if opened is not None:
            self._drop()
            self._start_afresh()
            # After a restart, no other tracker may stand in for this one.
            self._wanted = self._wanted or opened.found.name()
            self.name, self.problem = f"LSL stream {opened.found.name()}", ""
            self._stream, self._heard = opened, time.monotonic()

    def _pull(self, stream: _Opened) -> None:
        try:
            values, stamps = stream.inlet.pull_chunk(0.0, _MOST_SAMPLES)
        except pylsl.util.LostError:
            self._drop()
            self.problem = f"{self.name} has gone. Start the tracker's LSL program again."
            return
        if not len(stamps):
            return
        with contextlib.suppress(*NO_ANSWER):
            stream.offset = stream.inlet.time_correction(0.0)
        values, places = np.array(values), stream.axes(values)
        if stream.confidence is not None:
            places[values[:, stream.confidence] <= 0] = np.nan
        self._add(stream.xml, values, places, np.array(stamps), stream.offset)
        self._heard, self.problem = time.monotonic(), ""

    def _drop(self) -> None:
        if self._stream is not None:
            self._worker.submit(setattr, self._stream, "inlet", None)
        self._stream = None

    def _open(self, known: str) -> _Opened | None:
        found = self._find()
        if found.uid() == known:
            return None
        inlet = pylsl.StreamInlet(found, recover=False, as_numpy=True)
        try:
            xml = side_description(inlet.info(PATIENCE_SECONDS).as_xml())
            labels, types, units = channel_fields(xml, "label", "type", "unit")
            settings = self._settings
            axes = choose_axes(found.name(), labels, settings.channels, settings.unit, units)
            offset = inlet.time_correction(PATIENCE_SECONDS)
            inlet.open_stream(PATIENCE_SECONDS)
        except (*NO_ANSWER, ValueError, ElementTree.ParseError) as error:
            raise InputError(
                f"{found.name()} was found, but does not answer. Restart the tracker's LSL "
                "program, and check that no firewall blocks it."
            ) from error
        # A marker's confidence follows its position.
        after = range(max(axes.used) + 1, len(labels))
        confidence = next(
            (c for c in after if "confidence" in (labels[c] + types[c]).lower()), None
        )
        return _Opened(found, inlet, _as_the_hand(xml), axes, confidence, offset)

    def _find(self) -> Any:
        streams, wanted = named(search()), self._wanted
        fitting = {
            name: stream
            for name, stream in streams.items()
            if (wanted in spellings(stream) if wanted else is_motion(stream.type()))
        }
        if len(fitting) == 1:
            return next(iter(fitting.values()))
        if fitting:
            options = name_some(f"lsl:{name}" for name in fitting)
            raise InputError(f"Several LSL streams could be the hand. Choose a tracker: {options}.")
        others = [name for name, stream in streams.items() if stream.type().upper() != "EEG"]
        what = f"stream named '{wanted}'" if wanted else "motion stream"
        choice = f" such as {name_some(f'lsl:{name}' for name in others)}" if others else ""
        raise InputError(
            f"There is no LSL {what} to track the hand.{suggest(wanted, others)} Start the "
            f"tracker's LSL program, or choose another tracker{choice}."
        )


def _as_the_hand(xml: str) -> str:
    """This also keeps it apart from a copy that `record_streams` asks for."""
    root = ElementTree.fromstring(xml)
    if (description := root.find("desc")) is not None:
        ElementTree.SubElement(description, "reachlab_role").text = "hand"
    return ElementTree.tostring(root, encoding="unicode")
