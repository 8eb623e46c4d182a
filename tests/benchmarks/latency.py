"""From a sample's arrival to the decoder's output on LSL, against a process that only echoes."""

import contextlib
import itertools
import os
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from reachlab.priority import become_worker
from reachlab.sources.lsl_library import pylsl
from tests.benchmarks.loop_parts import Amplifier, free_control, listen_to, python

CHANNELS, RATE, CHUNK = 64, 1000, 10
SETTLING_SECONDS, SECONDS = 10, 30


def echo(name):
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name)[0], as_numpy=True)
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-echo", "Echo", CHANNELS + 1, RATE))
    while True:
        samples, stamps = inlet.pull_chunk(0.1, RATE, min_samples=1)
        if len(stamps):
            outlet.push_chunk(samples, stamps.tolist())


def show_window(name, decoder, study):
    from reachlab.engine.clients.commands import BeginSession, Connect
    from reachlab.ui.app import Launch, run_window

    begin = BeginSession(Path(study), "01", "free-control", Path(decoder), automatic=True)
    run_window(Launch(Connect(f"lsl:{name}"), begin))


def keep_calibrating(study):
    """What the calibration worker does, at its priority, again and again."""
    from reachlab.analysis.calibration import CalibrationRequest, calibrate

    become_worker()
    runs = tuple(sorted(Path(study).glob("sub-demo/ses-01/*offline.xdf")))
    while True:
        calibrate(CalibrationRequest(runs, "adaptive"), lambda *_: None)


def call(function, *arguments):
    listed = ", ".join(repr(str(argument)) for argument in arguments)
    return python("-c", f"from tests.benchmarks.latency import *; {function.__name__}({listed})")


@contextlib.contextmanager
def sending(*amplifiers):
    """They take turns, so that their listeners do not want a core at the same moment."""
    stop = threading.Event()

    def send():
        began = time.perf_counter()
        for turn in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
            due = began + turn * CHUNK / RATE / len(amplifiers)
            time.sleep(max(0, due - time.perf_counter()))
            amplifiers[turn % len(amplifiers)].push(CHUNK)

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        stop.set()
        sender.join()


def measure(inlet, begin):
    """The median and the 99th percentile in ms, over the first output for each chunk."""
    delays, last = [], None
    while pylsl.local_clock() < begin + SECONDS:
        _, stamps = inlet.pull_chunk(1.0, RATE, min_samples=1, as_numpy=True)
        now = pylsl.local_clock()
        delays += [now - stamp for stamp in set(stamps) - {last} if stamp > begin]
        last = stamps[-1] if len(stamps) else last
    return np.percentile(delays, [50, 99]) * 1000


def compare(what, process, echoed):
    """Both at once, since a virtual machine's speed changes from one minute to the next."""
    started = pylsl.local_clock()
    with process, ThreadPoolExecutor(2) as listeners:
        control = listen_to("reachlab-control", started)
        control.pull_sample(120)
        begin = pylsl.local_clock() + SETTLING_SECONDS
        ours, floor = listeners.map(measure, (control, echoed), (begin, begin))
        control.close_stream()
    print(
        f"{what}: {ours[0]:.2f} ms, {ours[1]:.1f} ms; the echo {floor[0]:.2f} ms, "
        f"{floor[1]:.1f} ms; {ours[0] / floor[0]:.1f} x",
        flush=True,
    )


def main():
    from reachlab.engine.clients.commands import BeginSession
    from reachlab.engine.headless import run_headless

    with tempfile.TemporaryDirectory() as scratch:
        folder, amplifier, twin = (
            Path(scratch),
            Amplifier(CHANNELS, RATE),
            Amplifier(CHANNELS, RATE),
        )
        os.environ["REACHLAB_HOME"] = scratch
        run_headless(BeginSession(folder, "demo", "demo", seed=0), "sim", fast=True)
        decoders = {name: amplifier.decoder(folder, name) for name in ("adaptive", "bandpower")}
        print(f"{CHANNELS} channels at {RATE} Hz, in chunks of {CHUNK}; median and 99th percentile")
        with sending(amplifier, twin), call(echo, twin.name):
            echoed = listen_to(f"{twin.name}-echo", 0)
            for name, decoder in decoders.items():
                compare(f"{name}, headless", free_control(amplifier, decoder, folder), echoed)
            with call(keep_calibrating, folder):
                window = call(show_window, amplifier.name, decoders["adaptive"], folder)
                compare("adaptive, with both windows and a calibration", window, echoed)
    print("aims: a median within 5 x the echo's, and a 99th percentile within 25 ms")
