"""Any numeric LSL stream, at its own rate and channel count."""

import time

from reachlab.limits import check_stream
from reachlab.signals.quality.impedance import Impedances
from reachlab.signals.setup.amplifiers import label_if_known
from reachlab.signals.setup.channels import refine
from reachlab.signals.stream import Chunk
from reachlab.sources.base import FoundStream, Source, first_samples
from reachlab.sources.lsl_comeback import Comeback
from reachlab.sources.lsl_impedance import ImpedanceWatch
from reachlab.sources.lsl_inlet import Inlet
from reachlab.sources.lsl_search import identity, named, resolve, search

_SILENT_SECONDS = 0.4


def find_streams() -> tuple[FoundStream, ...]:
    """Every numeric stream that is not one of our own outlets."""
    return tuple(
        FoundStream(
            f"lsl:{name}", s.name(), s.type(), s.nominal_srate(), s.channel_count(), s.hostname()
        )
        for name, s in named(search()).items()
    )


class LslSource(Source):
    """A stream that dies or restarts is picked up again, if it comes back as it was."""

    def __init__(self, name: str) -> None:
        found, bystanders = resolve(name)
        check_stream(found.name(), found.channel_count(), found.nominal_srate())
        self.amplifier = identity(found)
        self._inlet = Inlet(found)
        first = first_samples(self._inlet.info, self._pull)
        self.info = refine(label_if_known(self._inlet.info, found.type()), first.samples)
        self._first: Chunk | None = first
        self._nothing = first[:0]
        self._heard = time.monotonic()
        self._comeback = Comeback(self._inlet, bystanders)
        self._impedances = ImpedanceWatch(found, bystanders)

    def read(self, timeout: float) -> Chunk:
        if self._first is not None:
            first, self._first = self._first, None
            return first
        if chunk := self._pull(timeout):
            self._heard, self.problem = time.monotonic(), ""
            self._comeback.call_off()
            return chunk
        if self._inlet.lost or time.monotonic() - self._heard > _SILENT_SECONDS:
            self._inlet = self._comeback.look() or self._inlet
            self.problem = self._comeback.problem
        return self._nothing

    def _pull(self, timeout: float) -> Chunk | None:
        if self._inlet.lost:
            time.sleep(timeout)
        return self._inlet.pull(timeout)

    def clock_offset(self) -> float:
        return self._inlet.clock_offset()

    def impedances(self) -> Impedances | None:
        return self._impedances.newest()

    def close(self) -> None:
        self._impedances.close()
        self._comeback.close()
        self._inlet.close()
