"""Lagged linear regression on slow potentials (Bradberry et al. 2010, as Korik 2019 uses it)."""

from reachlab.decoders.potentials.stream import PotentialsStream as Stream
from reachlab.decoders.potentials.trainer import PotentialsTrainer as Trainer

__all__ = ["Stream", "Trainer"]
