"""One run in the published nested folds: six outer ones to test on, five inner ones to choose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.kinematics.eyes import Span
from reachlab.arrays import Floats, Ints
from reachlab.decoders.lagged import UNUSED, Grid, LaggedModels, Setting, embed
from reachlab.tasks.trial import Trial

_OUTER_FOLDS, _FEWEST_FOLDS = 6, 3
# In SDs, so that what is left of a rejected artefact cannot sway the cycle after it.
_FARTHEST = 8.0


@dataclass(frozen=True)
class Nested:
    predicted: Floats
    """(n_ticks, 3), each tick by a model that never saw its fold; NaN outside the folds."""
    inner_r: Floats
    """(n_ticks, 3): how that model did on the inner folds."""
    settings: list[Setting]
    """Each outer fold's for each axis."""
    by_channel: Floats
    """(n_folds, n_channels): each channel's held-out r on its own, over the axes that move."""


def cycle_spans(trials: Sequence[Trial], run: int, rng: np.random.Generator) -> list[Span]:
    """Every fold gets a stretch of consecutive cycles from every block, drawn at random.

    A block's first and last cycles are left out if it can spare them. Empty for too few cycles.
    """
    targets = dict.fromkeys(trial.target for trial in trials)
    blocks = [[trial for trial in trials if trial.target == target] for target in targets]
    blocks = [block[1:-1] if len(block) >= _OUTER_FOLDS + 2 else block for block in blocks]
    blocks = [block for block in blocks if len(block) >= _FEWEST_FOLDS]
    if len(blocks) < 2:
        return []
    n_folds, spans = min(_OUTER_FOLDS, max(map(len, blocks))), []
    for block in blocks:
        folds = rng.permutation(n_folds)[np.arange(len(block)) * n_folds // len(block)].tolist()
        spans += [Span(run, t.start, t.stop, fold) for t, fold in zip(block, folds, strict=True)]
    return spans


def nested(
    series: Floats, velocity: Floats, folds: Ints, grid: Grid, first: Sequence[int]
) -> Nested:
    """`series` is (n_ticks, n_channels). Each axis has a search of its own, as in the thesis."""
    used = folds != UNUSED
    series = (series - series[used].mean(axis=0)) / series[used].std(axis=0).clip(min=1e-30)
    series = series.clip(-_FARTHEST, _FARTHEST)
    models = LaggedModels(series, velocity, folds, grid)
    predicted, inner_r = np.zeros((2, *velocity.shape))
    predicted[~used] = np.nan
    settings, by_channel = [], []
    for fold in models.folds:
        train, ticks = [f for f in models.folds if f != fold], np.flatnonzero(folds == fold)
        alone = []
        # A mouse has no depth.
        for axis in np.flatnonzero(np.ptp(velocity[used], axis=0)).tolist():
            output = slice(axis, axis + 1)
            found = models.search(train, first, output)
            setting = found.setting
            intercept, weights = models.fit(train, setting)
            lagged = embed(series[:, setting.channels], ticks, setting.lag, setting.embedding)
            predicted[ticks, axis] = np.tensordot(lagged, weights[..., axis]) + intercept[axis]
            inner_r[ticks, axis] = found.r
            settings.append(setting)
            alone.append(models.by_channel(train, fold, setting, output))
        by_channel.append(np.mean(alone, axis=0))
    return Nested(predicted, inner_r, settings, np.array(by_channel))


def best_band(by_band: Sequence[Nested]) -> Floats:
    """(n_ticks, 3): by fold and axis, the prediction of the band that the inner ones chose."""
    chosen = np.argmax([each.inner_r for each in by_band], axis=0)
    return np.take_along_axis(np.array([each.predicted for each in by_band]), chosen[None], 0)[0]
