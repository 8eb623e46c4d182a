"""Measuring on this computer how promptly the loop, the picture and the cues come."""

import os
import threading
import time
from collections.abc import Sequence

import numpy as np

from reachlab.decoders.base import Decoder
from reachlab.decoders.running import RunningDecoder
from reachlab.engine.clients.commands import ReportTiming
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import MeasureStage
from reachlab.engine.outputs.outlets import make_outlet
from reachlab.engine.session.live import Session
from reachlab.engine.stand_in import stand_in_decoder
from reachlab.errors import InputError
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.sources.lsl_library import pylsl
from reachlab.storage.session import now
from reachlab.storage.timing import Measurement, TimingResult

_SECONDS = 8.0
_PATIENCE_SECONDS = 60.0
_INSTANT_SECONDS = 0.0005
# The name, the limit for the 99th percentile in ms, what is measured, and the remedy.
_KINDS = {
    "loop": (25, "From a sample's arrival to the decoder's output", "Close other programs."),
    "frames": (
        50,
        "From one frame of the participant's view to the next",
        "Install the graphics driver, or lower the monitor's resolution.",
    ),
    "cues": (10, "From a cue's planned onset to its real one", "Use a wired audio device."),
}


class TimingCheck:
    """The source's samples go through a second decoder and a private LSL stream, and back."""

    def __init__(self, info: StreamInfo, session: Session | None, hub: Hub) -> None:
        self._info, self._hub = info, hub
        self._decoder = session.control.decoder if session and session.control else None
        self._method = session.protocol.decoder.method if session else "adaptive"
        self._running: RunningDecoder | None = None
        name = f"reachlab-check-{os.getpid()}"
        self._outlet = make_outlet(name, "Check", ["output"], TICK_RATE, "float32")
        self._samples, self._last_read = 0, 0.0
        self._found: dict[str, Measurement] = {}
        self._deadline = time.monotonic() + _PATIENCE_SECONDS
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._measure_loop, name="timing", daemon=True)
        self._thread.start()

    def take(self, chunk: Chunk, asked: float, arrived: float) -> None:
        """A read was begun at `asked`, and gave this chunk at `arrived`."""
        # A read that did not wait found samples that may have lain there since the one before.
        since = self._last_read if arrived - asked < _INSTANT_SECONDS else arrived
        self._last_read = arrived
        if (running := self._running) is None or not len(chunk):
            return
        first, self._samples = self._samples, self._samples + len(chunk)
        ticks = tick_samples(first, self._samples, self._info.sfreq) - first
        for velocity in running.process(chunk.samples, ticks).velocity:
            self._outlet.push_sample([velocity.flat[0]], since)

    def hear(self, report: ReportTiming) -> None:
        self._found[report.kind] = _judge(report.kind, report.seconds, report.problem)

    def result(self) -> TimingResult | None:
        given_up = time.monotonic() > self._deadline or not self._hub.has("stage")
        if self._thread.is_alive() or not (given_up or len(self._found) == len(_KINDS)):
            return None
        silent = "The participant's window and sound did not answer."
        found = (self._found.get(kind) or _judge(kind, (), silent) for kind in _KINDS)
        return TimingResult(checked=now(), measurements=tuple(found))

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _measure_loop(self) -> None:
        try:
            decoder = self._decoder or stand_in_decoder(self._info, self._method)
            delays, problem = self._listen(decoder), "No samples came."
        except InputError as error:
            delays, problem = [], str(error)
        self._found["loop"] = _judge("loop", delays, problem)

    def _listen(self, decoder: Decoder) -> list[float]:
        running = RunningDecoder(decoder, self._info)
        found = pylsl.resolve_byprop("source_id", self._outlet.get_info().source_id(), timeout=5)
        if not found:
            raise InputError("LSL cannot find a stream on this computer. Check the firewall.")
        inlet = pylsl.StreamInlet(found[0])
        inlet.pull_sample(0.5)
        self._hub.send(MeasureStage(_SECONDS), "stage")
        self._running, delays = running, []
        end = time.monotonic() + _SECONDS
        while time.monotonic() < end and not self._stop.is_set():
            _, since = inlet.pull_sample(0.1)
            if since is not None:
                delays.append(pylsl.local_clock() - since)
        self._running = None
        return delays


def _judge(kind: str, seconds: Sequence[float], problem: str) -> Measurement:
    limit, what, remedy = _KINDS[kind]
    if not seconds:
        return Measurement(name=kind, passed=None, sentence=f"{what}: not measured. {problem}")
    median, worst = np.percentile(1000 * np.abs(seconds), [50, 99]).tolist()
    verdict = "That is good." if worst <= limit else f"It should be within {limit} ms. {remedy}"
    return Measurement(
        name=kind,
        passed=worst <= limit,
        sentence=f"{what}: usually {median:.1f} ms, and 99% within {worst:.1f} ms. {verdict}",
        count=len(seconds),
        median_ms=median,
        p99_ms=worst,
    )
