"""Standard CCA (Lin et al. 2007): the largest canonical correlation of the unfiltered EEG."""

from reachlab.decoders.cca.stream import CcaStream as Stream
from reachlab.decoders.cca.trainer import CcaTrainer

__all__ = ["Stream", "Trainer"]


class Trainer(CcaTrainer):
    method = "cca-standard"
