"""Other LSL streams, such as an eye tracker's, recorded into the same file as the EEG."""

import threading
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from reachlab.sources.lsl_library import pylsl
from reachlab.storage.run_writer import RunWriter
from reachlab.storage.side_writer import SideBlock, side_description
from reachlab.text import decode

_LOOK_SECONDS = 0.1
_SEARCH_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0
_MOST_SAMPLES = 16384
_GONE = (pylsl.util.TimeoutError, pylsl.util.LostError)


class SideStreams:
    """A thread of their own finds and reads them, so that they can never hold the EEG up."""

    def __init__(self, names: Sequence[str], eeg_offset: Callable[[], float]) -> None:
        self.writer: RunWriter | None = None
        """Where the samples go; they are dropped until there is one."""
        self.missing: tuple[str, ...] = ()
        """The names that no stream has answered to for a while."""
        self._names, self._eeg_offset = names, eeg_offset
        self._inlets: dict[str, tuple[str, str, Any]] = {}
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._record, name="side-streams", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join(_PATIENCE_SECONDS)

    def _record(self) -> None:
        seen = dict.fromkeys(self._names, pylsl.local_clock())
        next_search = 0.0
        while not self._stop.wait(_LOOK_SECONDS):
            lacking = set(seen) - {name for name, _, _ in self._inlets.values()}
            # A search that never ends would take the ports on which outlets are found.
            if lacking and pylsl.local_clock() >= next_search:
                for found in pylsl.resolve_streams(_SEARCH_SECONDS):
                    if found.name() in lacking and found.uid() not in self._inlets:
                        self._open(found)
                next_search = pylsl.local_clock() + _SEARCH_SECONDS
            now = pylsl.local_clock()
            for uid, (name, xml, inlet) in list(self._inlets.items()):
                try:
                    self._read(xml, inlet)
                    seen[name] = now
                except _GONE:
                    del self._inlets[uid]
            self.missing = tuple(name for name in seen if now - seen[name] > _PATIENCE_SECONDS)

    def _open(self, found: Any) -> None:
        inlet = pylsl.StreamInlet(found, recover=False)
        try:
            xml = side_description(inlet.info(1.0).as_xml())
            inlet.time_correction(2.0)
            inlet.open_stream(1.0)
        except (*_GONE, ValueError, ParseError):
            return  # It is reported as missing.
        self._inlets[found.uid()] = (found.name(), xml, inlet)

    def _read(self, xml: str, inlet: Any) -> None:
        values, stamps = inlet.pull_chunk(0.0, _MOST_SAMPLES, as_numpy=True)
        if inlet.channel_format == pylsl.cf_string:
            values = [[decode(value) for value in row] for row in values]
        if len(stamps) and (writer := self.writer) is not None:
            offset = inlet.time_correction(1.0) - self._eeg_offset()
            writer.sides.add(SideBlock(xml, values, np.array(stamps), offset))
