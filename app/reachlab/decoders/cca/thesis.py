"""Mondini's CCA: the norm of several canonical correlations, after a sinc prefilter."""

from reachlab.decoders.cca.evidence import Recipe
from reachlab.decoders.cca.stream import CcaStream as Stream
from reachlab.decoders.cca.trainer import CcaTrainer
from reachlab.protocols.recognition import Recognition

__all__ = ["Stream", "Trainer"]


class Trainer(CcaTrainer):
    method = "cca"
    option_names = (*CcaTrainer.option_names, "correlations", "sinc_prefilter")

    @staticmethod
    def recipe(frequencies: tuple[float, ...], settings: Recognition) -> Recipe:
        return Recipe(frequencies, **settings.model_dump(include=set(Trainer.option_names)))
