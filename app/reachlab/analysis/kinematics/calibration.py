"""Training any trajectory method on measured movement, and finding out how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest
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
from reachlab.decoders.base import Decoder, Progress, Trainer, TrainingRun
from reachlab.decoders.registry import start_stream, trainer_class

HeldOut = tuple[Span, Floats, Floats | None]
"""A trial, with its decoded velocity and, from a method that gives it, position: (n_ticks, 3)."""

_MEANING = "Decoded against measured velocity; cross-validated"


@dataclass(frozen=True)
class Assessment:
    decoder: Decoder
    result: CalibrationResult
    prepared: Prepared
    held_out: list[HeldOut]


def calibrate(
    request: CalibrationRequest, progress: Progress = silent
) -> tuple[Decoder, CalibrationResult]:
    assessment = assess(request, progress)
    return assessment.decoder, assessment.result


def calibrate_with_ica(prepared: Prepared, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    """The components to remove are offered as a choice, and the decoder keeps a note of them."""
    from reachlab.analysis.ica.removal import find_removal

    request = prepared.request
    progress(0.04, "Finding independent components")
    with threadpool_limits(1):
        removal = find_removal(prepared.runs, prepared.electrodes, request.seed, request.choices)
    done = assess(request, progress, replace(prepared, cleaning=removal.cleaning))
    return removal.noted_in(done.decoder), replace(done.result, choices=(removal.choice(),))


def assess(
    request: CalibrationRequest, progress: Progress = silent, prepared: Prepared | None = None
) -> Assessment:
    """The decoder is trained on every fold. Each trial is decoded, through the online code, by one
    that was trained with all its choices of channels and settings without that trial's fold."""
    if prepared is None:
        progress(0.0, "Reading the runs")
        prepared = prepare(request)
    with threadpool_limits(1):
        progress(0.08, "Computing features")
        data = prepared.data
        trainer = trainer_class(request.method)(data, prepared.like)
        held_out = _cross_validate(trainer, prepared, progress)
        progress(0.85, "Training on all runs")
        decoder = trainer.fit(data.folds)
        progress(0.95, "Comparing with chance and the eyes")
        result = _result(prepared, decoder, held_out)
    decoder = replace(decoder, simulated=result.simulated, derivation=data.derivation)
    return Assessment(decoder, result, prepared, held_out)


def _cross_validate(trainer: Trainer, prepared: Prepared, progress: Progress) -> list[HeldOut]:
    data, found = prepared.data, {}
    for done, fold in enumerate(data.folds):
        doing = f"Testing on fold {done + 1} of {len(data.folds)}"
        progress(0.15 + 0.7 * done / len(data.folds), doing)
        decoder = trainer.fit([other for other in data.folds if other != fold])
        for index, run in enumerate(data.runs):
            if fold in run.folds:
                replayed = trainer.replay(decoder, index)
                found[index, fold] = _stream(decoder, run) if replayed is None else (replayed, None)
    held_out = []
    for span in prepared.spans:
        (velocity, position), ticks = found[span.run, span.fold], slice(span.start, span.stop)
        held_out.append((span, velocity[ticks, 0], None if position is None else position[ticks]))
    return held_out


def _stream(decoder: Decoder, run: TrainingRun) -> tuple[Floats, Floats | None]:
    stream = start_stream(decoder, run.sfreq)
    outputs = [stream.process(eeg, ticks) for eeg, ticks in run.pieces()]
    positions = [output.position for output in outputs if output.position is not None]
    velocity = np.concatenate([output.velocity for output in outputs])
    return velocity, np.concatenate(positions) if positions else None


def _result(prepared: Prepared, decoder: Decoder, held_out: Sequence[HeldOut]) -> CalibrationResult:
    request, runs = prepared.request, prepared.runs
    axes = slice(len(request.kinematics) or 3)
    measured = [run.hand_velocity[:, axes] for run in runs]
    pairs = [Pair(velocity[:, axes], s.of(measured), s.run) for s, velocity, _ in held_out]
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
    suspect = eyes
    if left := prepared.corrected_eyes:
        suspect = correlate(
            from_eyes(left, measured, prepared.spans), request.seed, shifted=shifted
        )
    warnings = [*prepared.warnings, *eye_warnings(overall, suspect, corrected=bool(left))]
    if prepared.rejected:
        warnings.append(
            f"Left out for going beyond {prepared.largest_uv:g} µV: {prepared.rejected} of "
            f"{prepared.rejected + len(pairs)} trials."
        )
    return CalibrationResult(
        request.method,
        None,
        prepared.channels,
        decoder.importance,
        simulated=any(run.recording.info.simulated for run in runs),
        warnings=tuple(warnings),
        findings=(correlation_finding("velocity_r", "Velocity", _MEANING, compared),),
        figures=overall.summary() | {"eyes": eyes.summary() if eyes else None},
        blocks=(
            correlation_table("Velocity", {"All runs": compared, **by_kind}, by_axis=not by_kind),
            example_picture(pairs),
        ),
    )
