"""The offline runs' accuracy: each trial is decoded by a decoder that was trained without it."""

from dataclasses import dataclass, field

from pydantic import TypeAdapter, ValidationError

from reachlab import __version__
from reachlab.analysis.results import CalibrationResult
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.storage.exclusions import EXCLUSIONS

MOST_FOLDS = 6


@dataclass(frozen=True)
class HeldOut:
    result: CalibrationResult | None
    problem: str = ""
    """Why there is no result, although there are offline trials."""
    steering: dict[str, dict[int, list[list[float]]]] = field(default_factory=dict)
    """(n_ticks, 3), by run file and by the trial's first tick."""


def held_out(session: StoredSession, progress: Progress) -> HeldOut:
    key = fingerprint([session.folder], ignoring=EXCLUSIONS)
    return cached(session.folder, "held-out", key, HeldOut, lambda: _compute(session, progress))


def accepted_calibrations(session: StoredSession) -> list[tuple[int, CalibrationResult]]:
    """Each with the number of runs that came before it, oldest first."""
    found = []
    for entry in session.record.decoders:
        if entry.accepted and entry.calibration:
            try:
                result = TypeAdapter(CalibrationResult).validate_python(entry.calibration)
            except ValidationError:
                continue
            found.append((entry.after_runs, result))
    return found


def channels_to_decode(session: StoredSession) -> tuple[str, ...]:
    """Those that the protocol names, or that an import chose. Empty lets the method choose."""
    if session.protocol is not None:
        return session.protocol.decoder.channels
    return next((result.channels for _, result in accepted_calibrations(session)), ())


def same_calibration(session: StoredSession) -> CalibrationResult | None:
    """The session's own calibration, if `held_out` would only repeat it."""
    record, offline = session.record, _offline_runs(session)
    kept_features = session.protocol is not None and session.protocol.decoder.keep_features
    if kept_features or record.software_version != __version__:
        return None
    if any(run.stored and run.stored.montage != record.montage.settings for run in offline):
        return None
    for after_runs, result in reversed(accepted_calibrations(session)):
        earlier = [run for run in session.runs[:after_runs] if run.record.position is not None]
        intact = all(run.record.counts and not run.problem for run in earlier)
        if intact and [run.record for run in earlier if run.scored] == [r.record for r in offline]:
            return result
    return None


def _offline_runs(session: StoredSession) -> list[SessionRun]:
    return [run for run in session.runs if run.scored and run.kind == "offline"]


def _compute(session: StoredSession, progress: Progress) -> HeldOut:
    from reachlab.analysis.calibration import CalibrationRequest, assess

    record, files = session.record, [run.record.file for run in _offline_runs(session)]
    if not files:
        return HeldOut(None)
    request = CalibrationRequest(
        recordings=tuple(session.folder / file for file in files),
        method=record.method,
        channels=channels_to_decode(session),
        montage=record.montage.settings,
        most_folds=MOST_FOLDS,
        seed=record.seed,
        eye_runs=session.eye_runs,
        protocol=session.protocol,
    )
    try:
        _, result, outcomes = assess(request, progress)
    except InputError as error:
        return HeldOut(None, f"The offline runs cannot be scored. {error}")
    steering: dict[str, dict[int, list[list[float]]]] = {file: {} for file in files}
    for outcome in outcomes:
        steering[files[outcome.run]][outcome.trial.start] = outcome.steering.tolist()
    return HeldOut(result, steering=steering)
