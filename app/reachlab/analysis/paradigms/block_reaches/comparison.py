"""Both models in all six bands, for a session's executed and imagined runs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from reachlab.analysis.kinematics.correlation import Correlation, Pair, correlate
from reachlab.analysis.kinematics.eyes import Span, from_eyes
from reachlab.analysis.kinematics.preparation import Prepared
from reachlab.analysis.paradigms.block_reaches.features import BANDS, MODELS, SixBands
from reachlab.analysis.paradigms.block_reaches.nested import Nested, best_band, cycle_spans, nested
from reachlab.analysis.review.progress import part_of
from reachlab.arrays import Floats
from reachlab.decoders.bandpower.training_power import largest_step, measure
from reachlab.decoders.base import Progress
from reachlab.decoders.lagged import UNUSED, sensorimotor
from reachlab.signals.ticks import TICK_RATE

_GAP_SHARE = 0.1
_NAMED_CHANNELS = 4


@dataclass(frozen=True)
class BandResult:
    correlation: Correlation
    lag_seconds: float
    embedding: float
    channels: tuple[str, ...]
    """Those that were chosen most often; the lag and the embedding are medians."""
    by_channel: list[list[float]]
    """For each outer fold of each run, every channel's r on its own."""


@dataclass(frozen=True)
class ModelResult:
    """With the band chosen in the inner folds too."""

    correlation: Correlation
    shifted: Correlation
    """Against shuffles that lose the tones' timing as well as the target."""
    by_run: dict[int, Correlation]
    bands: tuple[BandResult, ...]
    mean_cycles: dict[str, list[list[list[float]]]]
    """By target, the measured and the decoded velocity: (2, n_ticks, 3)."""

    @property
    def best(self) -> int:
        return int(np.argmax([band.correlation.overall for band in self.bands]))


@dataclass(frozen=True)
class KindResult:
    models: dict[str, ModelResult]
    eyes: Correlation | None
    eyes_by_run: dict[int, Correlation]


@dataclass(frozen=True)
class _Run:
    spans: list[Span]
    models: dict[str, list[Nested]]
    eyes: list[Pair]


def compare(prepared: Prepared, progress: Progress) -> dict[str, KindResult]:
    """By the kind of run. Runs count as in `prepared`; those with few cycles are left out."""
    found = {}
    for index in range(len(prepared.runs)):
        own = part_of(progress, index, len(prepared.runs), f"Searching run {index + 1}")
        if run := _search_run(prepared, index, own):
            found[index] = run
    results, seed = {}, prepared.request.seed
    kinds = dict.fromkeys(prepared.runs[index].kind for index in found)
    for kind in kinds:
        runs = {index: run for index, run in found.items() if prepared.runs[index].kind == kind}
        eyes = [pair for run in runs.values() for pair in run.eyes]
        results[kind] = KindResult(
            {
                model: _model_result(prepared, runs, model, len(kinds) * len(MODELS))
                for model in MODELS
            },
            correlate(eyes, seed) if eyes else None,
            {index: correlate(run.eyes, seed) for index, run in runs.items() if run.eyes},
        )
    return results


def _search_run(prepared: Prepared, index: int, progress: Progress) -> _Run | None:
    run, velocity = prepared.data.runs[index], prepared.runs[index].hand_velocity
    spans = cycle_spans(run.trials, index, np.random.default_rng([prepared.request.seed, index]))
    if not spans:
        return None
    ((series, mended),) = measure(
        replace(prepared.data, runs=(run,)), SixBands, largest_step([run])
    )
    folds = np.full(len(run.ticks), UNUSED)
    for span in spans:
        folds[span.start : span.stop] = span.fold
    folds[(mended > _GAP_SHARE) | np.isnan(velocity[:, 0])] = UNUSED
    used = folds != UNUSED
    if len(np.unique(folds[used])) < 3 or not np.ptp(velocity[used], axis=0).any():
        return None
    first = sensorimotor(prepared.electrodes.info.pick(prepared.channels).channels)
    models: dict[str, list[Nested]] = {model: [] for model in MODELS}
    for place, (model, grid) in enumerate(MODELS.items()):
        for band, name in enumerate(BANDS):
            progress((place + band / len(BANDS)) / len(MODELS), f"{model}, {name}".lower())
            models[model].append(nested(series[:, place, band], velocity, folds, grid, first))
    measured = [each.hand_velocity for each in prepared.runs]
    return _Run(spans, models, from_eyes(prepared.eyes, measured, spans) if prepared.eyes else [])


def _model_result(
    prepared: Prepared, runs: Mapping[int, _Run], model: str, tests: int
) -> ModelResult:
    seed = prepared.request.seed

    def pairs(index: int, predicted: Floats) -> list[Pair]:
        ticks = (slice(span.start, span.stop) for span in runs[index].spans)
        return [Pair(predicted[at], prepared.runs[index].hand_velocity[at], index) for at in ticks]

    bands = []
    for band in range(len(BANDS)):
        found = {index: run.models[model][band] for index, run in runs.items()}
        settings = [setting for each in found.values() for setting in each.settings]
        chosen = Counter(channel for setting in settings for channel in setting.channels)
        bands.append(
            BandResult(
                correlate([p for i, each in found.items() for p in pairs(i, each.predicted)], seed),
                median(setting.lag for setting in settings) / TICK_RATE,
                median(setting.embedding for setting in settings),
                tuple(prepared.channels[c] for c, _ in chosen.most_common(_NAMED_CHANNELS)),
                np.concatenate([each.by_channel for each in found.values()]).tolist(),
            )
        )
    by_run = {index: pairs(index, best_band(run.models[model])) for index, run in runs.items()}
    pooled = [pair for own in by_run.values() for pair in own]
    targets = {(i, t.start): t.target for i in runs for t in prepared.runs[i].trials}
    names = [targets[index, span.start] for index, run in runs.items() for span in run.spans]
    return ModelResult(
        correlate(pooled, seed).among(tests),
        correlate(pooled, seed, shifted=True).among(tests),
        {index: correlate(own, seed) for index, own in by_run.items()},
        tuple(bands),
        _mean_cycles(pooled, names),
    )


def _mean_cycles(
    pairs: Sequence[Pair], targets: Sequence[str]
) -> dict[str, list[list[list[float]]]]:
    cycles = np.ma.masked_invalid([(pair.measured, pair.predicted) for pair in pairs])
    return {
        target: cycles[np.equal(targets, target)].mean(axis=0).filled(0).round(4).tolist()
        for target in sorted(set(targets))
    }
