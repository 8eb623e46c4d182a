"""Reachlab from Python. What is named in `__all__` is kept from release to release."""

from reachlab.api.decoding import Calibration, Decoded, calibrate, decode
from reachlab.api.sessions import Run, Session, open_session, run
from reachlab.decoders.base import Decoder, Output, Stream, Trainer, TrainingRun, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.state import Stateful
from reachlab.signals.stream import StreamInfo
from reachlab.tasks.trial import Trial

__all__ = [
    "Calibration",
    "Decoded",
    "Decoder",
    "InputError",
    "Output",
    "Run",
    "Session",
    "Stateful",
    "Stream",
    "StreamInfo",
    "Trainer",
    "TrainingRun",
    "TrainingSet",
    "Trial",
    "calibrate",
    "decode",
    "open_session",
    "run",
]
