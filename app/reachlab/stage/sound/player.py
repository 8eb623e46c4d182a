"""Plays cues on a thread of its own, and says so whenever they cannot be heard."""

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from reachlab.engine.clients.commands import ReportSound, ReportTiming
from reachlab.engine.clients.updates import MeasureStage, Play, Silence
from reachlab.errors import InputError
from reachlab.signals.ticks import TICK_RATE
from reachlab.sources.lsl_library import pylsl
from reachlab.stage.sound.devices import has_output
from reachlab.stage.sound.waveforms import waveform
from reachlab.tasks.base import LEAD_TICKS
from reachlab.tasks.scene import Tone

if TYPE_CHECKING:
    from reachlab.stage.sound.speaker import Speaker

RETRY_SECONDS = 2.0
_LATE_SECONDS = 0.25
_HUNG_SECONDS = 5.0

_AS_TEXT = "Until then, cues are shown as text."
_NO_DEVICE = (
    "No audio device could be opened. Connect speakers or headphones, choose them in the system's "
    "sound settings, and play the test tone."
)
_DEVICE_LOST = "The audio device stopped working. Check its connection, and play the test tone."
_HUNG = "The audio device does not respond. Reconnect it, or restart Reachlab."
_LATE = "A cue sounded late because the computer is too busy. Close other programs."
_CHECK_TONE = Tone(1000, 0.1)

_Request = Play | Silence | MeasureStage


class Player:
    def __init__(
        self, report: Callable[[ReportSound], None], measured: Callable[[ReportTiming], None]
    ) -> None:
        self._report, self._measured = report, measured
        self._lost = False
        self._reported: str | None = None
        self._requests: queue.SimpleQueue[_Request | None] = queue.SimpleQueue()
        self._speaker: Speaker | None = None
        self._tried_at = -math.inf
        self._busy_since = math.inf
        self._unplayable: dict[type, str] = {}
        self._thread = threading.Thread(target=self._serve, name="sound", daemon=True)
        self._thread.start()

    def ask(self, request: _Request) -> None:
        self._requests.put(request)

    def check_responding(self) -> None:
        """Call now and then: a thread that hangs in the driver cannot say so itself."""
        if time.monotonic() - self._busy_since > _HUNG_SECONDS:
            self._say(_HUNG)

    def close(self) -> None:
        self._requests.put(None)
        # Without a device there is nothing to release, and psychopy may still be loading.
        if self._speaker:
            self._thread.join(timeout=1)

    def _say(self, problem: str) -> None:
        if problem != self._reported:
            self._reported = problem
            lost = problem == _DEVICE_LOST or (problem == _HUNG and self._speaker is not None)
            self._report(ReportSound(problem and f"{problem} {_AS_TEXT}", lost))

    def _serve(self) -> None:
        self._open()
        while True:
            self._busy_since = math.inf
            try:
                request = self._requests.get(timeout=0.25)
            except queue.Empty:
                self._attend(None)
                continue
            if request is None:
                self._release()
                return
            self._attend(request)

    def _attend(self, request: _Request | None) -> None:
        may_retry = pylsl.local_clock() - self._tried_at > RETRY_SECONDS
        if (isinstance(request, Play) or self._lost) and not self._speaker and may_retry:
            self._open()
        if not self._speaker:
            if isinstance(request, MeasureStage):
                self._measured(ReportTiming("cues", problem="There is no audio device."))
            return
        self._busy_since = time.monotonic()
        try:
            if isinstance(request, Play):
                self._play(self._speaker, request)
            elif isinstance(request, Silence):
                self._speaker.silence(request.tones_only)
            elif isinstance(request, MeasureStage):
                self._measure(self._speaker, request.seconds)
            self._speaker.tidy()
        except Exception:
            self._lost = True
            self._say(_DEVICE_LOST)
            self._release()

    def _open(self) -> None:
        try:
            if not (self._lost or has_output()):
                self._say(_NO_DEVICE)
                return
            from reachlab.stage.sound.speaker import Speaker
        except Exception as error:
            self._say(
                f"The sound library could not be loaded ({error}). Install Reachlab again, with "
                "its system libraries."
            )
        else:
            self._busy_since = time.monotonic()
            with contextlib.suppress(Exception):
                self._speaker = Speaker()
            self._lost &= not self._speaker
            self._say("" if self._speaker else _DEVICE_LOST if self._lost else _NO_DEVICE)
        finally:
            self._tried_at = pylsl.local_clock()

    def _release(self) -> None:
        speaker, self._speaker = self._speaker, None
        if speaker:
            with contextlib.suppress(Exception):
                speaker.close()

    def _measure(self, speaker: "Speaker", seconds: float) -> None:
        """Schedule tones as a run does, and ask the driver when each really began."""
        samples, errors = waveform(_CHECK_TONE, speaker.sfreq), []
        end = pylsl.local_clock() + seconds
        while (onset := pylsl.local_clock() + LEAD_TICKS / TICK_RATE) < end:
            self._busy_since = time.monotonic()
            speaker.schedule(samples, onset, 0.2, is_tone=True)
            time.sleep(max(0.0, onset + 2 * _CHECK_TONE.seconds - pylsl.local_clock()))
            errors.append(speaker.last_onset() - onset)
            speaker.tidy()
        self._measured(ReportTiming("cues", tuple(errors)))

    def _play(self, speaker: "Speaker", play: Play) -> None:
        # A tone that plays says nothing about a missing voice file, so each kind clears its own.
        self._unplayable.pop(type(play.sound), None)
        try:
            samples = waveform(play.sound, speaker.sfreq)
        except InputError as error:
            self._unplayable[type(play.sound)] = str(error)
            self._say(str(error))
            return
        # A cue whose time is over would only mislead.
        if pylsl.local_clock() < play.onset + len(samples) / speaker.sfreq:
            speaker.schedule(samples, play.onset, play.volume, isinstance(play.sound, Tone))
        late = pylsl.local_clock() - max(play.onset, self._tried_at) > _LATE_SECONDS
        self._say(next(iter(self._unplayable.values()), _LATE if late else ""))
