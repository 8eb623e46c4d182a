"""The audio device, through psychopy's ptb back end. Import it late: psychopy takes seconds."""

import os
import time
from dataclasses import dataclass
from typing import Any

# Keeps psychopy out of PATH and PYTHONPATH.
os.environ["PSYCHOPYNOPACKAGES"] = "1"

import numpy as np
import psychopy.sound
from psychopy.hardware.speaker import SpeakerDevice
from psychopy.hardware.speaker.speaker_psychtoolbox import PsychtoolboxSpeakerDevice
from psychtoolbox import GetSecs, PsychPortAudio, audio

from reachlab.arrays import Floats
from reachlab.sources.lsl_library import pylsl
from reachlab.stage.sound.devices import tune_driver

psychopy.sound.Sound.backend = SpeakerDevice.backend = "ptb"

_SYSTEM_CHOICE: list[int] = []
_PLAYBACK_MASTER = 1 + 8
_SHARED_LOW_LATENCY = 1
# Cues are scheduled ahead, so a deep buffer costs nothing, and a busy computer does not crackle.
_BUFFER_SECONDS = 0.05
_STALL_SECONDS = 1.0
_FADE_STEPS, _FADE_STEP_SECONDS = 4, 0.012
# These follow the output chosen in a Linux desktop's settings; ptb would rather take a raw card.
_DESKTOP_MIXERS = ("default", "pipewire", "pulse")


class _DefaultDevice(PsychtoolboxSpeakerDevice):
    """The system's output in stereo. psychopy would open the first device, with every channel."""

    def __init__(self) -> None:
        super().__init__(name="default")

    def createStream(self) -> None:
        outputs = [device for device in audio.get_devices() if device["NrOutputChannels"]]
        mixers = [one for name in _DESKTOP_MIXERS for one in outputs if one["DeviceName"] == name]
        index = int(mixers[0]["DeviceIndex"]) if mixers else _SYSTEM_CHOICE
        try:
            self._open_stream(index, channels=2)
        except Exception:
            self._open_stream(index, channels=1)

    def _open_stream(self, index: object, channels: int) -> None:
        self.stream = audio.Stream(
            device_id=index,
            mode=_PLAYBACK_MASTER,
            latency_class=_SHARED_LOW_LATENCY,
            freq=_SYSTEM_CHOICE,
            channels=channels,
            suggested_latency=_BUFFER_SECONDS,
        )
        self.channels = channels
        self.index = int(self.stream.status["OutDeviceIndex"])
        self.sampleRateHz = int(self.stream.status["SampleRate"])


@dataclass(frozen=True, eq=False)
class _Cue:
    sound: Any
    is_tone: bool


class Speaker:
    """Any call may raise a bare Exception, which is all that ptb knows."""

    def __init__(self) -> None:
        tune_driver()
        try:
            self._device = _DefaultDevice()
        except Exception:
            # The list of devices is read anew only after the driver has been shut down.
            PsychPortAudio("Close")
            raise
        self.sfreq: int = self._device.sampleRateHz
        self._cues: list[_Cue] = []
        self._buffers_played = -1
        self._last_progress = time.monotonic()

    def schedule(self, samples: Floats, onset: float, volume: float, is_tone: bool) -> None:
        """Play mono `samples` at `onset` on LSL's clock, or at once if that has passed."""
        frames = np.repeat(samples[:, None], self._device.channels, axis=1)
        sound = psychopy.sound.Sound(
            frames, speaker=self._device, volume=volume, hamming=False, autoLog=False
        )
        self._cues.append(_Cue(sound, is_tone))
        sound.play(loops=1, when=onset + _clock_offset(), log=False)

    def last_onset(self) -> float:
        """When the latest cue began on LSL's clock, by the driver's account. Now, if it has not."""
        began = self._cues[-1].sound.track.status["StartTime"] or GetSecs()
        return float(began - _clock_offset())

    def silence(self, tones_only: bool) -> None:
        cues = [cue for cue in self._cues if cue.is_tone or not tones_only]
        # A tone that is cut off clicks, and a click evokes a response in the EEG.
        for step in range(_FADE_STEPS, 0, -1) if cues else ():
            for cue in cues:
                cue.sound.volume *= (step - 1) / step
            time.sleep(_FADE_STEP_SECONDS)
        for cue in cues:
            cue.sound.track.stop(block_until_stopped=0)

    def tidy(self) -> None:
        """Free the cues that are over, and raise if the device no longer takes samples."""
        buffers = self._device.stream.status["TotalCalls"]
        if buffers != self._buffers_played:
            self._buffers_played, self._last_progress = buffers, time.monotonic()
        elif time.monotonic() - self._last_progress > _STALL_SECONDS:
            raise TimeoutError("the audio device takes no samples")
        for cue in [cue for cue in self._cues if cue.sound.track.status["State"] == 0]:
            self._cues.remove(cue)
            cue.sound.track.close()

    def close(self) -> None:
        self._device.stream.close()
        # They closed with the stream. Told so now, they cannot close a later cue's reused handle.
        for cue in self._cues:
            cue.sound.track._closed = True
        self._cues.clear()


def _clock_offset() -> float:
    """ptb's clock minus LSL's, from the tightest of a few readings, since a thread can be held."""
    readings = [(pylsl.local_clock(), GetSecs(), pylsl.local_clock()) for _ in range(5)]
    before, ptb, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return float(ptb - (before + after) / 2)
