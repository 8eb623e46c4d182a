import time
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import correlate

from reachlab.engine.clients.commands import ReportSound
from reachlab.engine.clients.updates import Play, Silence
from reachlab.sources.lsl_library import pylsl
from reachlab.stage.sound.player import RETRY_SECONDS
from reachlab.stage.sound.waveforms import waveform
from reachlab.tasks.scene import Tone, Voice


def play(stage, sound, ahead=0.2):
    stage.send(Play(sound, pylsl.local_clock() + ahead))


def next_report(stage):
    """A busy test machine may make a cue late, which is not what these tests are about."""
    while "late" in (problem := stage.next(ReportSound).problem):
        pass
    return problem


def likeness(heard, voice):
    """The best correlation of any fifth of a second of the voice, since a dropout may shift it."""
    best = 0.0
    for piece in np.array_split(voice, len(voice) // 9600):
        start = correlate(heard, piece, mode="valid").argmax()
        if (part := heard[start : start + len(piece)]).any():
            best = max(best, np.corrcoef(part, piece)[0, 1])
    return best


def test_tones_and_voices_reach_the_sink_and_stop_when_told(pulse, stage):
    stage.start(windowed=False)
    assert next_report(stage) == ""
    assert "Qt6" not in Path(f"/proc/{stage.process.pid}/maps").read_text()

    play(stage, Tone(4000, 0.5), ahead=0.5)
    play(stage, Tone(6000, 8), ahead=1.1)
    stage.wait_for(lambda: pulse.seconds_of_tone(6000) > 0.3)
    assert 0.3 < pulse.seconds_of_tone(4000) < 0.6

    play(stage, Tone(1000, 1), ahead=2)
    play(stage, Voice("left-up"), ahead=1)
    stage.send(Silence(tones_only=True))
    voice = waveform(Voice("left-up"), pulse.sfreq)
    stage.wait_for(lambda: likeness(pulse.heard(), voice) > 0.9)
    pulse.record(1.6)
    assert np.abs(pulse.heard()[-pulse.sfreq // 4 :]).max() < 0.001
    assert pulse.seconds_of_tone(1000) == 0
    assert pulse.seconds_of_tone(6000) < 4
    assert stage.finish() == 0


def test_every_failure_is_reported_and_sound_comes_back(stopped_pulse, stage, tmp_path):
    stage.start(windowed=False)
    assert "No audio device" in next_report(stage)

    def plug_in_and_test():
        stopped_pulse.start()
        time.sleep(RETRY_SECONDS)
        play(stage, Tone(1000, 5))
        assert next_report(stage) == ""
        stage.wait_for(lambda: stopped_pulse.seconds_of_tone(1000) > 0.1)

    plug_in_and_test()
    stopped_pulse.stop()
    assert "stopped working" in next_report(stage)
    plug_in_and_test()

    stage.send(Silence())
    own_prompt = tmp_path / "own prompt.wav"
    play(stage, Voice(str(own_prompt)))
    assert "own prompt.wav' is missing" in next_report(stage)
    soundfile.write(own_prompt, np.tile(waveform(Tone(3000, 5), 16000), (2, 1)).T, 16000)
    play(stage, Voice(str(own_prompt)))
    assert next_report(stage) == ""
    stage.wait_for(lambda: stopped_pulse.seconds_of_tone(3000) > 0.1)

    stopped_pulse.record(0.3)
    play(stage, Tone(500, 0.1), ahead=-1)
    assert "late" in stage.next(ReportSound).problem
