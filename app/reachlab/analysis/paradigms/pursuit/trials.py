"""Every snake of a stored session, with what was measured and what was decoded in it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.kinematics.eyes import from_eyes
from reachlab.analysis.kinematics.preparation import Prepared
from reachlab.analysis.kinematics.runs import MeasuredRun
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.analysis.training import training_set
from reachlab.arrays import Floats
from reachlab.decoders.pls_kalman import Stream, Trainer
from reachlab.decoders.pls_kalman.chain import TICKS_A_ROW
from reachlab.decoders.pls_kalman.examples import trial_rows
from reachlab.decoders.pls_kalman.fitting import derivatives
from reachlab.decoders.pls_kalman.stream import Model
from reachlab.errors import InputError
from reachlab.storage.decoder_file import load_decoder

QUANTITIES = ("Position", "Velocity", "Acceleration")


@dataclass(frozen=True)
class Snake:
    """Movements are (n_rows, 2 axes, 3 quantities) at 20 Hz, and NaN where they are unknown."""

    run: int
    """Its run's number in the session."""
    share: int
    """The percentage of the control that the EEG had."""
    measured: Floats
    decoded: Floats
    regressed: Floats
    """Without the Kalman filter."""
    uncorrected: Floats
    """Without the amplitude correction."""
    eyes: Floats | None
    corrected_eyes: Floats | None
    """What the eye channels alone tell, before and after the eye correction."""


def held_out(trainer: Trainer, prepared: Prepared) -> dict[tuple[str, int], Floats]:
    """By a run's file and a trial's start: the run, from a decoder that never saw the trial."""
    data, found = prepared.data, dict[tuple[str, int], Floats]()
    for fold in data.folds:
        model = Model(trainer.fit([other for other in data.folds if other != fold]))
        for index, run in enumerate(data.runs):
            if fold in run.folds:
                versions = _versions(model, trainer.examples.features(index))
                file = prepared.runs[index].recording.path.name
                starts = [t.start for t, f in zip(run.trials, run.folds, strict=True) if f == fold]
                found |= {(file, start): versions for start in starts}
    return found


def snakes_of(
    session: StoredSession, prepared: Prepared, offline: dict[tuple[str, int], Floats]
) -> Iterator[Snake]:
    """`offline` is from `held_out`. Runs with feedback count as they were decoded at the time."""
    by_file = {run.record.file: run for run in session.runs}
    measured = [derivatives(run.position[::TICKS_A_ROW, :2]) for run in prepared.runs]
    eyes = [_from(each, measured, prepared) for each in (prepared.eyes, prepared.corrected_eyes)]
    for index, run in enumerate(prepared.runs):
        own = by_file[run.recording.path.name]
        live = None if own.record.mode == "offline" else _as_it_ran(session, own, run)
        share = 0 if live is None else round(100 * (1 - own.record.assistance))
        for trial in run.trials:
            versions = offline.get((own.record.file, trial.start), live)
            if versions is not None:
                rows = trial_rows(trial)
                raw, left = (None if each is None else each[index][rows] for each in eyes)
                decoded, regressed, plain = versions[:, rows]
                yield Snake(
                    own.number, share, measured[index][rows], decoded, regressed, plain, raw, left
                )


def _versions(model: Model, features: Floats) -> Floats:
    """(3, n_rows, 2, 3): as `Snake` has them, decoded, regressed and uncorrected."""
    states = model.filtered(features, model.rest)
    plain = [model.regressed(features), states]
    versions = [model.movement(states), *(model.movement(each, corrected=False) for each in plain)]
    return np.stack(versions)[:, :, :2]


def _as_it_ran(session: StoredSession, own: SessionRun, run: MeasuredRun) -> Floats:
    """Position and velocity are the stored ones. The rest takes the decoder's file."""
    rows = run.ticks[::TICKS_A_ROW]
    versions = np.full((3, len(rows), 2, 3), np.nan)
    with contextlib.suppress(InputError):
        decoder = load_decoder(session.folder / (own.record.decoder or ""))
        data = training_set([run], (run.arm,), decoder.channels, None, decoder.derivation)
        eeg = data.runs[0].eeg
        features, _ = Stream(decoder, run.recording.info.sfreq).features(eeg, rows)
        versions = _versions(Model(decoder), features)
    if own.stored is not None and own.stored.position is not None:
        stored = np.stack([own.stored.position, own.stored.predicted[:, 0]], axis=-1)
        versions[0, :, :, :2] = stored[: len(run.ticks) : TICKS_A_ROW, :2]
    return versions


def _from(
    traces: Sequence[Floats] | None, measured: Sequence[Floats], prepared: Prepared
) -> list[Floats] | None:
    """By run, the movement as these traces tell it."""
    if traces is None:
        return None
    on_ticks = [each.reshape(len(each), -1).repeat(TICKS_A_ROW, axis=0) for each in measured]
    told = [np.full_like(each, np.nan) for each in on_ticks]
    for span, pair in zip(prepared.spans, from_eyes(traces, on_ticks, prepared.spans), strict=True):
        span.of(told)[:] = pair.predicted
    return [each[::TICKS_A_ROW].reshape(-1, 2, 3) for each in told]
