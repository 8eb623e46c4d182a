"""Stand-ins for real amplifiers' LSL programs, each in a process of its own.

`python -m tests.amplifiers.standins BioSemi` runs one until it is stopped. They send what the
makers' open connectors send, with made-up EEG.
"""

import contextlib
import json
import subprocess
import sys
import time
import uuid
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from reachlab.signals.setup.caps import load_cap
from reachlab.sources.lsl_library import pylsl
from tests.signals.planting import made_up_eeg

SECONDS = 20
SMALL_CAP = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "P4", "O1", "O2", "Pz"]
DSI = "P3 C3 F3 Fz F4 C4 P4 Cz A1 Fp1 Fp2 T3 T5 O1 O2 X3 X2 F7 F8 X1 A2 T6 T4 TRG".split()  # noqa: SIM905


@dataclass
class Stream:
    name: str
    type: str
    sfreq: float
    samples: np.ndarray
    fields: dict = field(default_factory=dict)
    """Each is one text for all channels, or a list."""
    source_id: str = "serial"
    chunk: int = 10
    speed: float = 1.0
    format: str = "float32"


def eeg(names, sfreq):
    return made_up_eeg(list(names), sfreq, SECONDS)[1]


def counter(sfreq, wrap=2**24):
    return np.arange(SECONDS * sfreq) % wrap


def constant(sfreq, value):
    return np.full(SECONDS * sfreq, value)


def sensor(sfreq, levels, jitter):
    return levels + np.random.default_rng(1).normal(0, jitter, (SECONDS * sfreq, len(levels)))


def tone(sfreq, hz, microvolts):
    return microvolts * np.sin(2 * np.pi * hz / sfreq * np.arange(SECONDS * sfreq))[:, None]


def brain_products():
    extras = ["AUX1", "ACC_X", "ACC_Y", "ACC_Z", "SampleCounter", "Markers"]
    columns = [eeg(SMALL_CAP, 500), sensor(500, [0], 300), sensor(500, [30, -80, 990], 4)]
    samples = np.column_stack([*columns, counter(500), constant(500, -1)])
    fields = {"label": SMALL_CAP + extras, "type": "EEG", "unit": "microvolts"}
    return [Stream("LiveAmpSN-054203", "EEG", 500, samples, fields)]


def gtec():
    types = ["Accelerometer"] * 3 + ["Counter", "LinkQuality", "BatteryLevel"]
    columns = [eeg(SMALL_CAP, 250), sensor(250, [0, 0, 1], 0.01), counter(250)]
    samples = np.column_stack([*columns, *(constant(250, value) for value in (100, 87, 1))])
    fields = {
        "label": SMALL_CAP + [""] * 7,
        "type": ["EEG"] * 12 + types + ["ValidationIndicator"],
        "unit": ["uV"] * 12 + [""] * 7,
        "impedance": ["5.5"] * 4 + ["32", "7", "120"] + ["4"] * 5 + [""] * 7,
    }
    return [Stream("g.Nautilus-NB", "EEG", 250, samples, fields)]


def _unicorn_parts():
    return {
        "EEG": eeg(load_cap("Unicorn").names, 250) + np.linspace(180_000, 230_000, 8),
        "ACC": sensor(250, [0.05, 0.97, -0.2], 0.003),
        "GYR": sensor(250, [0.5, -1, 0.2], 0.3),
        "BAT": constant(250, 93.33)[:, None],
        "CNT": counter(250)[:, None],
        "VALID": constant(250, 1)[:, None],
    }


def unicorn():
    return [Stream("Headset", "Data", 250, np.column_stack([*_unicorn_parts().values()]), chunk=1)]


def unicorn_split():
    parts = list(_unicorn_parts().items())[:3]
    return [Stream(f"UN-2021.05.36_{kind}", kind, 250, samples) for kind, samples in parts]


def eego():
    samples = np.column_stack([1e-6 * eeg(load_cap("BioSemi 32").names, 500), counter(500)])
    fields = {"label": [f"Ch{n}" for n in range(33)], "type": "EEG", "unit": "microvolts"}
    return [Stream("eegoSports 000123", "EEG", 500, samples, fields)]


def biosemi():
    cap, rng = load_cap("BioSemi 64"), np.random.default_rng(2)
    # Nothing has been subtracted yet: every electrode has its offset, and all share the hum.
    scalp = eeg(cap.names, 512) + rng.uniform(-20_000, 20_000, 64) + tone(512, 50, 40)
    samples = np.column_stack([constant(512, 0), scalp, sensor(512, [-262_000] * 10, 1)])
    labels = ["Trig1", *cap.sockets, *(f"EX{n}" for n in range(1, 9)), "AUX1", "AUX2"]
    return [Stream("BioSemi", "EEG", 512, samples, {"label": labels, "unit": "microvolts"})]


def openbci():
    scalp = eeg(load_cap("OpenBCI Cyton").names, 250) + np.linspace(-30_000, 42_000, 8)
    held = np.repeat(sensor(25, [0.02, 0.1, 0.98], 0.004), 10, axis=0)
    return [
        Stream("obci_eeg1", "EEG", 250, scalp, chunk=120),
        Stream("obci_eeg2", "EEG", 250, held, chunk=120),
    ]


def muse():
    names = load_cap("Muse").names
    samples = np.column_stack([eeg(names, 256), sensor(256, [0], 200)])
    fields = {"label": [*names, "Right AUX"], "type": "EEG", "unit": "microvolts"}
    return [
        Stream("Muse", "EEG", 256, samples, fields, chunk=12),
        Stream("Muse", "ACC", 52, sensor(52, [0, 0, 1], 0.01), {"label": ["X", "Y", "Z"]}, chunk=1),
    ]


def dsi():
    samples = eeg(DSI, 300)
    samples[:, [DSI.index(spare) for spare in ("X1", "X2", "X3", "TRG")]] = 0
    fields = {"label": DSI, "type": "EEG", "unit": "microvolts"}
    return [Stream("WS-default", "EEG", 300, samples, fields)]


def cgx():
    extras = ["ACC21", "ACC22", "ACC23", "Packet Counter", "TRIGGER"]
    columns = [eeg(SMALL_CAP, 500) + tone(500, 125, 400), sensor(500, [0, 0, 1], 0.01)]
    samples = np.column_stack([*columns, counter(500, 128), constant(500, 0)])
    kohm = {**dict.fromkeys(SMALL_CAP[::-1], 12.0), "C3": 35.0, "O2": 400.0}
    measured = np.tile(list(kohm.values()), (500, 1))
    return [
        Stream("CGX Quick-20r", "EEG", 500, samples, {"label": SMALL_CAP + extras}),
        Stream("CGX Quick-20r Z", "Impeadance", 500, measured, {"label": list(kohm)}, "other"),
    ]


def egi():
    labels = [f"E{n}" for n in range(1, 33)]
    kohm = np.full((1, 33), 15.0)
    kohm[0, [4, 9]] = 1000, 42
    fields = {"label": [*labels, "Cz"], "unit": "kohms"}
    return [
        Stream(
            "EGI NetAmp 0", "EEG", 250, eeg(labels, 250) + tone(250, 20, 300), {"label": labels}
        ),
        Stream("EGI NetAmp 0 Impedance", "Impedance", 1, kohm, fields, chunk=1),
    ]


def plain(labels=SMALL_CAP, sfreq=250, unit="microvolts", **more):
    """A well-behaved amplifier for tests to vary. Its last channel counts the samples."""
    samples = np.column_stack([eeg(labels, sfreq), counter(sfreq)])
    fields = {"label": [*labels, "Counter"], "unit": unit}
    return [Stream("Amplifier", "EEG", sfreq, samples, fields, **more)]


AMPLIFIERS = {
    "Brain Products": brain_products,
    "g.tec": gtec,
    "Unicorn": unicorn,
    "Unicorn split": unicorn_split,
    "eego": eego,
    "BioSemi": biosemi,
    "OpenBCI": openbci,
    "Muse": muse,
    "DSI-24": dsi,
    "CGX": cgx,
    "EGI": egi,
    "plain": plain,
}


def unique():
    """Other tests' streams may be about."""
    return f" {uuid.uuid4().hex[:6]}"


@contextlib.contextmanager
def running(amplifier, suffix, **options):
    """Gives the process, with the name of its EEG stream as `source`."""
    command = [sys.executable, "-m", __spec__.name, amplifier, suffix, json.dumps(options)]
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.source = process.stdout.readline().strip()
            assert process.source, f"The stand-in for {amplifier} did not start."
            yield process
        finally:
            process.kill()


def _outlet(stream):
    count = stream.samples.shape[1]
    info = pylsl.StreamInfo(
        stream.name, stream.type, count, stream.sfreq, stream.format, stream.source_id
    )
    channels = info.desc().append_child("channels")
    for index in range(count if stream.fields else 0):
        channel = channels.append_child("channel")
        for key, texts in stream.fields.items():
            channel.append_child_value(key, texts if isinstance(texts, str) else texts[index])
    return pylsl.StreamOutlet(info)


def main(amplifier, suffix="", options="{}"):
    streams = [
        replace(each, name=each.name + suffix, source_id=each.source_id and each.source_id + suffix)
        for each in AMPLIFIERS[amplifier](**json.loads(options))
    ]
    outlets, sent = [_outlet(stream) for stream in streams], [0] * len(streams)
    print(f"lsl:{streams[0].name}", flush=True)
    began = time.monotonic()
    while True:
        for index, (stream, outlet) in enumerate(zip(streams, outlets, strict=True)):
            due = int((time.monotonic() - began) * stream.sfreq * stream.speed)
            due -= due % stream.chunk
            if due > sent[index]:
                rows = np.arange(sent[index], due) % len(stream.samples)
                outlet.push_chunk(stream.samples[rows].astype(stream.format))
                sent[index] = due
        time.sleep(0.005)


if __name__ == "__main__":
    main(*sys.argv[1:])
