"""The classifier of Mondini (2019, chapter 3): common spatial patterns and a linear SVM."""

from reachlab.decoders.csp_svm.stream import CspSvmStream as Stream
from reachlab.decoders.csp_svm.trainer import CspSvmTrainer as Trainer

__all__ = ["Stream", "Trainer"]
