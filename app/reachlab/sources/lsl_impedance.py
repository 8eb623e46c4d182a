"""The impedance stream that some amplifiers send beside their EEG, while they measure."""

import contextlib
import re
import threading
import time
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

from reachlab.signals.quality.impedance import Impedances, kohm_per
from reachlab.signals.setup.labels import standard_name
from reachlab.sources.lsl_header import channel_fields
from reachlab.sources.lsl_inlet import NO_ANSWER
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.lsl_search import search

# CGX spells it Impeadance.
_TYPE = re.compile(r"impea?d[ae]nces?", re.IGNORECASE)
_WORD = r"(?:imp(?:ea?dance)?|z)"
_AROUND_A_LABEL = re.compile(rf"^{_WORD}[\s_:-]+|[\s_:-]+{_WORD}$", re.IGNORECASE)
_CHANCE_LIKENESS = 3
# A search holds some of the few ports that outlets need, so it does not go on all the time.
_SEARCH_SECONDS, _BETWEEN_SEARCHES = 0.4, 2.0
_POLL_SECONDS = 0.25
_ANSWER_SECONDS = 2.5


class ImpedanceWatch:
    """It keeps looking, as the stream often starts only when the user asks for a measurement."""

    def __init__(self, eeg: Any, bystanders: Sequence[Any]) -> None:
        self._eeg = eeg
        self._newest: tuple[dict[str, float], str, float] | None = None
        self._stop, self._arrived = threading.Event(), threading.Event()
        there = self._ours(bystanders)
        self._thread = threading.Thread(target=self._watch, args=[there], daemon=True)
        self._thread.start()
        if there:
            self._arrived.wait(_ANSWER_SECONDS)

    def newest(self) -> Impedances | None:
        if self._newest is None:
            return None
        kohm, origin, when = self._newest
        return Impedances(kohm, origin, time.monotonic() - when)

    def close(self) -> None:
        self._stop.set()
        self._thread.join(_ANSWER_SECONDS)

    def _watch(self, streams: list[Any]) -> None:
        while True:
            if streams:
                with contextlib.suppress(*NO_ANSWER):
                    self._follow(streams[0])
            if self._stop.wait(_BETWEEN_SEARCHES):
                return
            streams = self._ours(search(_SEARCH_SECONDS))

    def _ours(self, streams: Sequence[Any]) -> list[Any]:
        """Two caps share their labels, so a stream goes to the EEG whose name is most like its."""
        rivals = [s for s in streams if s.type().upper() == "EEG"]
        ours = [
            stream
            for stream in streams
            if _TYPE.search(stream.type())
            and stream.hostname() == self._eeg.hostname()
            and all(_kinship(stream, self._eeg) >= _kinship(stream, rival) for rival in rivals)
        ]
        return sorted(ours, key=lambda stream: _kinship(stream, self._eeg), reverse=True)

    def _follow(self, stream: Any) -> None:
        inlet = pylsl.StreamInlet(stream, max_buflen=5, recover=False, as_numpy=True)
        labels, units = channel_fields(inlet.info(_ANSWER_SECONDS).as_xml(), "label", "unit")
        names = [standard_name(_AROUND_A_LABEL.sub("", label)) for label in labels]
        inlet.open_stream(_ANSWER_SECONDS)
        while not self._stop.wait(_POLL_SECONDS):
            rows, _ = inlet.pull_chunk(0.0, max(1024, round(5 * stream.nominal_srate())))
            if len(rows):
                values = rows[-1].astype(float).tolist()
                factors = {unit: kohm_per(unit, values) for unit in set(units)}
                kohm = [value * factors[unit] for value, unit in zip(values, units, strict=True)]
                by_name = dict(zip(names, kohm, strict=True))
                self._newest = (by_name, stream.name(), time.monotonic())
                self._arrived.set()


def _kinship(one: Any, other: Any) -> tuple[bool, int]:
    same_id = bool(one.source_id()) and one.source_id() == other.source_id()
    pairs = ((one.name(), other.name()), (one.source_id(), other.source_id()))
    shared = (SequenceMatcher(None, a, b).find_longest_match().size for a, b in pairs)
    return same_id, sum(size for size in shared if size >= _CHANCE_LIKENESS)
