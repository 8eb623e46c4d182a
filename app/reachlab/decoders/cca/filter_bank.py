"""Filter-bank CCA, after Chen et al. (2015): a weighted sum over bands that begin ever higher."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.cca.correlation import Moments, whitening
from reachlab.decoders.cca.evidence import Recipe, band_weights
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

    def _mixtures(self, moments: Moments, looked_at: Ints) -> Floats:
        """Those in which looking at a flicker raises its share of the power most, so not those of
        alpha. The fewer there are, the less of a sinusoid a window's noise can be mixed into."""
        gram, cross = moments.gram, moments.cross
        own = looked_at[:, None] == np.arange(cross.shape[2])
        if not (own.any(axis=0) & ~own.all(axis=0)).all():
            return super()._mixtures(moments, looked_at)
        contrast = own / own.sum(axis=0) - ~own / (~own).sum(axis=0)
        # Each window counts alike, however loud.
        weights = band_weights(gram.shape[1]) / np.maximum(np.einsum("nbii->nb", gram), 1e-100)
        whiten = whitening(np.einsum("nb,nbij->ij", weights, gram))
        weighed = cross * (weights[:, :, None] * contrast[:, None])[..., None, None]
        response = np.einsum("nbfir,nbfjr->ij", weighed, cross, optimize=True)
        _, directions = np.linalg.eigh(whiten @ response @ whiten.T)
        return directions[:, ::-1][:, :_CORRELATIONS].T @ whiten

    def _levels(self, found: Floats, looked_at: Ints) -> Floats:
        """Each flicker's evidence while it was not looked at: that of alpha, for one, is high."""
        elsewhere = looked_at[:, None] != np.arange(found.shape[1])
        if not elsewhere.any(axis=0).all():
            return super()._levels(found, looked_at)
        return np.maximum(found.mean(axis=0, where=elsewhere), 1e-6)
