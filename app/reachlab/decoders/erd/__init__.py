"""The control signal of Mondini (2019, chapter 2): power at two places, chosen from an r² map."""

from reachlab.decoders.erd.stream import ErdStream as Stream
from reachlab.decoders.erd.trainer import ErdTrainer as Trainer

__all__ = ["Stream", "Trainer"]
