"""Training any trajectory method on measured movement, and finding out how good it is."""

from collections.abc import Sequence
from dataclasses import replace

from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest, stream_run
from reachlab.analysis.kinematics.blocks import (
    Compared,
    correlation_finding,
    correlation_table,
    example_picture,
)
from reachlab.analysis.kinematics.correlation import Pair, correlate
from reachlab.analysis.kinematics.eyes import Span, eye_warnings, from_eyes
from reachlab.analysis.kinematics.preparation import Prepared, prepare
from reachlab.analysis.results import CalibrationResult
from reachlab.analysis.review.progress import silent
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Progress, Trainer
from reachlab.decoders.registry import trainer_class

HeldOut = tuple[Span, Floats]
"""A trial, with its decoded velocity (n_ticks, 3)."""

_MEANING = "Decoded against measured velocity; cross-validated"


def calibrate(
    request: CalibrationRequest, progress: Progress = silent
) -> tuple[Decoder, CalibrationResult]:
    progress(0.0, "Reading the runs")
    return _assess(prepare(request), progress)


def calibrate_prepared(
    prepared: Prepared, progress: Progress, ica: bool
) -> tuple[Decoder, CalibrationResult]:
    """With `ica`, the components to remove are offered as a choice, and the decoder notes them."""
    if not ica:
        return _assess(prepared, progress)
    from reachlab.analysis.ica.removal import find_removal

    request = prepared.request
    progress(0.04, "Finding independent components")
    with threadpool_limits(1):
        removal = find_removal(prepared.runs, prepared.electrodes, request.seed, request.choices)
    decoder, result = _assess(replace(prepared, cleaning=removal.cleaning), progress)
    return removal.noted_in(decoder), replace(result, choices=(removal.choice(request.pictures),))


def _assess(prepared: Prepared, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    """The decoder is trained on every fold. Each trial is decoded, through the online code, by one
    that was trained with all its choices of channels and settings without that trial's fold."""
    with threadpool_limits(1):
        progress(0.08, "Computing features")
        data = prepared.data
        trainer = trainer_class(prepared.request.method)(data, prepared.like)
        held_out = _cross_validate(trainer, prepared, progress)
        progress(0.85, "Training on all runs")
        decoder = trainer.fit(data.folds)
        progress(0.95, "Comparing with chance and the eyes")
        result = _result(prepared, decoder, held_out)
    return replace(decoder, simulated=result.simulated, derivation=data.derivation), result


def _cross_validate(trainer: Trainer, prepared: Prepared, progress: Progress) -> list[HeldOut]:
    data, found = prepared.data, {}
    for done, fold in enumerate(data.folds):
        doing = f"Testing on fold {done + 1} of {len(data.folds)}"
        progress(0.15 + 0.7 * done / len(data.folds), doing)
        decoder = trainer.fit([other for other in data.folds if other != fold])
        for index, run in enumerate(data.runs):
            if fold in run.folds:
                replayed = trainer.replay(decoder, index)
                found[index, fold] = stream_run(decoder, run) if replayed is None else replayed
    return [(s, found[s.run, s.fold][s.start : s.stop, 0]) for s in prepared.spans]


def _result(prepared: Prepared, decoder: Decoder, held_out: Sequence[HeldOut]) -> CalibrationResult:
    request, runs = prepared.request, prepared.runs
    axes = slice(len(request.kinematics) or 3)
    measured = [run.hand_velocity[:, axes] for run in runs]
    scored = [(s, velocity) for s, velocity in held_out if request.scores(runs[s.run], s.start)]
    pairs = [Pair(velocity[:, axes], s.of(measured), s.run) for s, velocity in scored]
    eye_pairs = from_eyes(prepared.eyes, measured, prepared.spans) if prepared.eyes else []
    shifted = prepared.alike or not all(run.paced for run in runs)

    def compare(kind: str | None) -> Compared:
        own = {index for index, run in enumerate(runs) if kind in (None, run.kind)}
        result, eyes = (
            correlate([pair for pair in each if pair.group in own], request.seed, shifted=shifted)
            for each in (pairs, eye_pairs)
        )
        return result, eyes if eye_pairs else None

    overall, eyes = compared = compare(None)
    kinds = dict.fromkeys(run.kind for run in runs)
    by_kind = {kind.capitalize() or "Other": compare(kind) for kind in kinds if len(kinds) > 1}
    left = None
    if traces := prepared.corrected_eyes:
        left = correlate(from_eyes(traces, measured, prepared.spans), request.seed, shifted=shifted)
    warnings = [*prepared.warnings, *eye_warnings(overall, left or eyes, corrected=bool(left))]
    rows = {"All runs": compared, **by_kind}
    controls = {"eyes": eyes, "corrected_eyes": left}
    if prepared.rejected:
        warnings.append(
            f"Left out for going beyond {prepared.largest_uv:g} µV: {prepared.rejected} of "
            f"{prepared.rejected + len(held_out)} trials."
        )
    return CalibrationResult(
        request.method,
        None,
        prepared.channels,
        decoder.importance,
        simulated=any(run.recording.info.simulated for run in runs),
        warnings=tuple(warnings),
        findings=(correlation_finding("velocity_r", "Velocity", _MEANING, compared, left),),
        figures=overall.summary()
        | {name: each and each.summary() for name, each in controls.items()},
        blocks=(
            correlation_table("Velocity", rows, not by_kind, {"All runs": left}),
            *([example_picture(pairs)] if request.pictures else []),
        ),
    )
