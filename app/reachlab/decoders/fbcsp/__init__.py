"""Filter-bank common spatial patterns, as in Korik, Sosnik, Siddique and Coyle (2019)."""

from reachlab.decoders.fbcsp.stream import FbcspStream as Stream
from reachlab.decoders.fbcsp.trainer import FbcspTrainer as Trainer

__all__ = ["Stream", "Trainer"]
