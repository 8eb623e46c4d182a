"""SPoC as a decoder: the rhythms whose power follows the hand, and regression on that power."""

from reachlab.decoders.spoc.stream import SpocStream as Stream
from reachlab.decoders.spoc.trainer import SpocTrainer as Trainer

__all__ = ["Stream", "Trainer"]
