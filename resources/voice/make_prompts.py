"""Make the voice prompts in this folder. Reachlab itself does not need these packages.

    pip install piper-tts huggingface_hub soundfile
    python resources/voice/make_prompts.py

The voice varies a little from one making to the next, so listen to the result.
"""

from pathlib import Path

import numpy as np
import soundfile
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from piper import PiperVoice, SynthesisConfig

VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
PEAK = 0.85
WAYS = {
    "right": "to the right",
    "left": "to the left",
    "up": "up",
    "down": "down",
    "forward": "forward",
    "back": "back",
}

# Each prompt's words, and the seconds that the protocols leave for it.
PROMPTS = {
    f"{side}-{way}": (f"Move {side} hand {words}.", 1.9)
    for side in ("left", "right")
    for way, words in WAYS.items()
} | {
    **{f"target-{number}": (f"Next, target {number}.", 1.9) for number in range(1, 9)},
    "executed": ("In this run, move your arm.", 2.5),
    "imagined": ("In this run, only imagine it.", 2.5),
    "run-starting": ("The next run is about to begin.", 2.0),
    "rest": ("Rest now.", 2.0),
    "paused": ("Paused.", 2.0),
    "finished": ("The session is over. Thank you.", 4.0),
}


def speak(voice: PiperVoice, text: str, slowness: float) -> NDArray[np.float32]:
    gap = np.zeros(voice.config.sample_rate // 4, dtype=np.float32)
    sentences = voice.synthesize(text, SynthesisConfig(length_scale=slowness))
    samples = np.concatenate([part for one in sentences for part in (one.audio_float_array, gap)])
    # Speech must start with the file, because a cue's marker holds the file's onset.
    audible = np.flatnonzero(np.abs(samples) > 0.01)
    margin = voice.config.sample_rate // 100
    samples = samples[max(audible[0] - margin, 0) : audible[-1] + 3 * margin]
    samples[:margin] *= np.linspace(0, 1, margin)
    samples[-margin:] *= np.linspace(1, 0, margin)
    return samples * PEAK / np.abs(samples).max()


def speak_within(voice: PiperVoice, text: str, seconds: float) -> NDArray[np.float32]:
    """The calmest pace that fits."""
    for slowness in np.arange(1.1, 0.6, -0.03):
        samples = speak(voice, text, float(slowness))
        if len(samples) <= seconds * voice.config.sample_rate:
            return samples
    raise SystemExit(f"'{text}' cannot be said in {seconds} s. Shorten it.")


def main() -> None:
    model, config = (hf_hub_download("rhasspy/piper-voices", VOICE + end) for end in ("", ".json"))
    voice = PiperVoice.load(model, config)
    for name, (text, seconds) in PROMPTS.items():
        samples = speak_within(voice, text, seconds)
        soundfile.write(Path(__file__).with_name(f"{name}.ogg"), samples, voice.config.sample_rate)
        print(f"{name}: {len(samples) / voice.config.sample_rate:.2f} s")


if __name__ == "__main__":
    main()
