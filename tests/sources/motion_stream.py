"""A motion tracker in a process of its own, whose hand is a known function of the LSL clock."""

import json
import subprocess
import sys
import time
import uuid

import numpy as np

from reachlab.sources.lsl_library import pylsl

HERTZ, RADIUS = 0.5, 0.1


def true_hand(times):
    angle = 2 * np.pi * HERTZ * np.asarray(times)
    return RADIUS * np.stack([np.cos(angle), np.sin(angle), np.sin(2 * angle) / 2], axis=-1)


class MotionStream:
    def __init__(self, **settings):
        self.name = f"hand-{uuid.uuid4().hex[:8]}"
        self._settings = {"name": self.name, **settings}
        self.start()

    def start(self):
        self._process = subprocess.Popen([sys.executable, __file__, json.dumps(self._settings)])

    def kill(self):
        self._process.kill()
        self._process.wait()


def _send(name, rate=90, regular=True, late=0.0, clock=0.0):
    """In millimetres, with z up and y towards the participant. Its stamps are `late`."""
    info = pylsl.StreamInfo(name, "MoCap", 4, rate if regular else 0, "float32", name)
    info.set_channel_labels(["PosX", "PosY", "PosZ", "Confidence"])
    info.set_channel_units(["millimeters"] * 3 + ["normalized"])
    outlet, rng = pylsl.StreamOutlet(info), np.random.default_rng(0)
    while True:
        time.sleep((1 if regular else rng.uniform(0.3, 1.7)) / rate)
        now = pylsl.local_clock()
        x, y, z = 1000 * true_hand(now - late)
        outlet.push_sample([x, -z, y, 1], now + clock)


if __name__ == "__main__":
    _send(**json.loads(sys.argv[1]))
