"""Filter-bank CCA, after Chen et al. (2015): a weighted sum over bands that begin ever higher."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.cca.evidence import Recipe
from reachlab.decoders.cca.stream import CcaStream as Stream
from reachlab.decoders.cca.trainer import CcaTrainer
from reachlab.protocols.recognition import Recognition

__all__ = ["Stream", "Trainer"]

# In Mondini's ten people, each correlation up to the third adds significantly.
_CORRELATIONS = 3


class Trainer(CcaTrainer):
    method = "fbcca"

    @staticmethod
    def recipe(frequencies: tuple[float, ...], settings: Recognition) -> Recipe:
        return Recipe(
            frequencies,
            settings.window_seconds,
            settings.harmonics,
            _CORRELATIONS,
            filter_bank=True,
        )

    def _levels(self, evidence: Floats, looked_at: Ints) -> Floats:
        """Each flicker's evidence while it was not looked at: that of alpha, for one, is high."""
        elsewhere = looked_at[:, None] != np.arange(evidence.shape[1])
        if not elsewhere.any(axis=0).all():
            return super()._levels(evidence, looked_at)
        return np.maximum(evidence.mean(axis=0, where=elsewhere), 1e-6)
