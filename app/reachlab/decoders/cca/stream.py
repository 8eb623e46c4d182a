"""Scoring each flicker ten times a second."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.decoders.cca.correlation import Moments
from reachlab.decoders.cca.evidence import Recipe, SlidingMoments, evidence

_STEP_TICKS = 4


def recipe_of(decoder: Decoder) -> Recipe:
    stored = decoder.parameters["recipe"]
    return Recipe(**stored | {"frequencies": tuple(stored["frequencies"])})


def _class_scores(decoder: Decoder, moments: Moments) -> Floats:
    """(n_windows, n_classes). A class for rest scores what a flicker must exceed."""
    if not len(moments.gram):
        return np.empty((0, len(decoder.classes)))
    mixed = moments.mixed(decoder.arrays["mixtures"])
    scores = evidence(mixed, recipe_of(decoder)) / decoder.arrays["levels"]
    if (rest := decoder.parameters["rest"]) is None:
        return scores
    return np.insert(scores, decoder.classes.index(rest), decoder.arrays["threshold"], axis=1)


class CcaStream(Stream):
    memory = ("sliding", "count", "scores", "blind")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        self._decoder = decoder
        self.sliding = SlidingMoments(recipe_of(decoder), len(decoder.channels), sfreq)
        self.count = 0
        self.scores, self.blind = np.zeros((1, len(decoder.classes))), np.ones(1, bool)

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        fresh = (self.count + np.arange(len(ticks))) % _STEP_TICKS == 0
        self.count = (self.count + len(ticks)) % _STEP_TICKS
        moments, blind = self.sliding(eeg, ticks[fresh])
        scores = np.concatenate([self.scores, _class_scores(self._decoder, moments)])
        blind = np.concatenate([self.blind, blind])
        self.scores, self.blind = scores[-1:], blind[-1:]
        held = np.cumsum(fresh)
        return Output(np.zeros((len(ticks), 0, 3)), blind[held], scores=scores[held], fresh=fresh)
