"""Training the filter-bank classifier on every window of each trial, as the thesis proposes."""

from collections.abc import Collection
from dataclasses import fields

import numpy as np

from reachlab.decoders.base import Decoder, Trainer, TrainingSet
from reachlab.decoders.csp import channel_shares, motor_channels
from reachlab.decoders.examples import Examples, averaged_windows, evidence_seconds
from reachlab.decoders.fbcsp.model import (
    BANDS,
    SETTINGS,
    STEP_TICKS,
    WINDOW_SECONDS,
    Model,
    Search,
    filter_bank,
)
from reachlab.signals.stream import StreamInfo

_LEVEL_STRIDE = 5


class FbcspTrainer(Trainer):
    lowest_sfreq = 2 * BANDS[-1][1]
    option_names = ("choose",)

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return motor_channels(eeg)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        self._data, self._examples = data, Examples(data)
        self._like = Model(*(like.arrays[each.name] for each in fields(Model))) if like else None
        rows, self._throughout = [], []
        for index, run in enumerate(data.runs):
            windows = filter_bank(run.sfreq, len(data.channels)).whole(run)
            rows += [windows.matrices[places] for places in self._examples.add(index, windows, 1.0)]
            self._throughout.append(self._examples.spread(index, windows, _LEVEL_STRIDE))
        labels, folds = self._examples.labels(), self._examples.folds()
        trials = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
        self._search = Search(
            np.concatenate(rows)[None], labels[trials], len(data.classes), trials, folds[trials]
        )

    def fit(self, folds: Collection[int]) -> Decoder:
        data, model = self._data, self._search.fit(folds, self._like)
        spread = (self._throughout[run] for run in self._examples.runs(folds))
        throughout = np.concatenate([some[np.isin(own, list(folds))] for some, own in spread])
        strength = model.contribution(throughout.mean(axis=0, dtype=float)).sum(axis=0)
        chosen = dict(zip(("features", "pairs", "levels"), SETTINGS[model.setting[0]], strict=True))
        averaged = averaged_windows(evidence_seconds(data), WINDOW_SECONDS, STEP_TICKS)
        return Decoder(
            method="fbcsp",
            channels=data.channels,
            arms=(),
            parameters={"averaged": averaged, **chosen},
            arrays={**vars(model), "usual": model.scores(throughout).mean(axis=0)},
            constant_speed=True,
            importance={"": channel_shares(data.channels, strength)},
            classes=data.classes,
        )
