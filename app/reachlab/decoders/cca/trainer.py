"""Making a flicker decoder. It works untrained, and calibration only refines it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from typing import ClassVar

import numpy as np
from pydantic import ValidationError

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.cca.correlation import Moments
from reachlab.decoders.cca.evidence import Recipe, evidence, moments_at
from reachlab.decoders.cca.stream import recipe_of
from reachlab.errors import InputError, name_some
from reachlab.protocols.directions import flicker_hz
from reachlab.protocols.recognition import Recognition
from reachlab.signals.setup.positions import nearest_to
from reachlab.signals.stream import StreamInfo
from reachlab.signals.ticks import to_ticks

_PUBLISHED = ("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2")
# With many more, any sinusoid can be mixed out of a short window's noise.
_MOST_UNPLACED = 16
_EXAMPLE_TICKS = 20
_SLOWEST_HZ = 1.0


class CcaTrainer(Trainer):
    lowest_sfreq = 20.0
    option_names: ClassVar[tuple[str, ...]] = ("window_seconds", "harmonics")
    method: ClassVar[str]

    @staticmethod
    def recipe(frequencies: tuple[float, ...], settings: Recognition) -> Recipe:
        return Recipe(frequencies, settings.window_seconds, settings.harmonics)

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        if len(eeg.names) <= len(_PUBLISHED):
            return eeg.names
        nearest = nearest_to(eeg.channels, _PUBLISHED, len(_PUBLISHED))
        # A cap is usually numbered from the front to the back.
        return nearest if len(nearest) == len(_PUBLISHED) else eeg.names[-_MOST_UNPLACED:]

    @classmethod
    def untrained(
        cls, classes: tuple[str, ...], channels: tuple[str, ...], settings: Recognition
    ) -> Decoder:
        frequencies, rest = _read_classes(classes)
        return Decoder(
            method=cls.method,
            channels=channels,
            arms=(),
            parameters={"recipe": asdict(cls.recipe(frequencies, settings)), "rest": rest},
            arrays={
                "mixtures": np.eye(len(channels)),
                "levels": np.ones(len(frequencies)),
                "threshold": np.zeros(()),
            },
            constant_speed=False,
            classes=classes,
        )

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        decoder = self.untrained(data.classes, data.channels, _read_options(data.options))
        self._decoder = replace(decoder, derivation=data.derivation)
        flickers = [name for name in data.classes if flicker_hz(name)]
        examples = [_examples(run, recipe_of(decoder), flickers) for run in data.runs]
        moments, looked_at, folds = zip(*examples, strict=True)
        self._moments = Moments.joined(moments)
        self._looked_at, self._folds = np.concatenate(looked_at), np.concatenate(folds)
        if not len(self._folds):
            raise InputError(
                "No trial has a whole window of EEG before its end. Check the electrodes, and "
                "give a longer --window or a shorter window_seconds."
            )

    def fit(self, folds: Collection[int]) -> Decoder:
        chosen = np.isin(self._folds, list(folds))
        moments, looked_at = self._moments[chosen], self._looked_at[chosen]
        mixtures = self._mixtures(moments, looked_at)
        found = evidence(moments.mixed(mixtures), recipe_of(self._decoder))
        levels = self._levels(found, looked_at)
        threshold = np.array(_threshold(found / levels, looked_at))
        arrays = {"mixtures": mixtures, "levels": levels, "threshold": threshold}
        return replace(self._decoder, arrays=arrays)

    def _mixtures(self, moments: Moments, looked_at: Ints) -> Floats:
        """(n_mixtures, n_channels): what is correlated in place of the channels."""
        return self._decoder.arrays["mixtures"]

    def _levels(self, found: Floats, looked_at: Ints) -> Floats:
        """What each flicker's evidence is divided by."""
        return self._decoder.arrays["levels"]


def _read_classes(classes: Sequence[str]) -> tuple[tuple[float, ...], str | None]:
    """The frequencies, and the class for looking at none of them, if there is one."""
    frequencies = tuple(hz for name in classes if (hz := flicker_hz(name)))
    others = [name for name in classes if not flicker_hz(name)]
    if len(others) > 1 or not frequencies:
        raise InputError(
            f"This method needs each flicker's frequency, and {name_some(others)} name none. "
            "Label the events as in --event 2=13Hz. One other label, such as rest, can stand for "
            "looking at no flicker."
        )
    if len(set(frequencies)) < len(frequencies):
        raise InputError(f"Two of {name_some(classes)} name one frequency. Spell them alike.")
    if min(frequencies) < _SLOWEST_HZ:
        raise InputError(
            f"A flicker of {min(frequencies):g} Hz is too slow for a steady response. Label the "
            f"events with {_SLOWEST_HZ:g} Hz or more."
        )
    return frequencies, next(iter(others), None)


def _read_options(options: Mapping[str, str]) -> Recognition:
    try:
        return Recognition.model_validate(options)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"The setting {first['loc'][0]} cannot be '{first['input']}'. {first['msg']}."
        ) from error


def _examples(run: TrainingRun, recipe: Recipe, flickers: list[str]) -> tuple[Moments, Ints, Ints]:
    """For windows in trials: the moments, the flicker looked at or -1 for none, and the fold."""
    width = to_ticks(recipe.window_seconds)
    rows = sorted(
        (tick, flickers.index(trial.target) if trial.target in flickers else -1, fold)
        for trial, fold in zip(run.trials, run.folds, strict=True)
        for tick in range(trial.stop - 1, min(trial.start + width, trial.stop) - 2, -_EXAMPLE_TICKS)
    )
    ticks, looked_at, folds = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    moments, blind = moments_at(run, ticks, recipe)
    return moments[~blind], looked_at[~blind], folds[~blind]


def _threshold(scores: Floats, looked_at: Ints) -> float:
    """The score for rest that decides the most windows rightly, each class counting alike."""
    if not (looked_at < 0).any():
        return 0.0
    order = np.argsort(scores.max(axis=1))
    scores, looked_at = scores[order], looked_at[order]
    gain = 1.0 * (looked_at < 0) - (scores.argmax(axis=1) == looked_at)
    last = int(np.argmax(np.cumsum(gain / np.bincount(looked_at + 1)[looked_at + 1])))
    return float(scores[last : last + 2].max(axis=1).mean())
