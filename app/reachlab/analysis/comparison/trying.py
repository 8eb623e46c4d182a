"""One decoder on one session: the piece of work that a core or a cluster's worker is given."""

from dataclasses import dataclass
from pathlib import Path

from reachlab.analysis.review.held_out import MOST_FOLDS, channels_to_decode
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.registry import is_classifier
from reachlab.errors import InputError
from reachlab.protocols.methods import FLICKER_METHODS
from reachlab.protocols.schema import Protocol


@dataclass(frozen=True)
class Job:
    folder: Path
    method: str
    online_too: bool


@dataclass(frozen=True)
class Attempt:
    """Without a `value`, there is a `problem`, or the method is not for this session's task."""

    task: str = ""
    measure: str = ""
    """Such as "Accuracy"."""
    value: float | None = None
    form: str = "{:.0%}"
    trials: int = 0
    chance: float | None = None
    p: float | None = None
    simulated: bool = False
    problem: str = ""
    warnings: tuple[str, ...] = ()


def attempt(job: Job) -> tuple[Job, Attempt]:
    """Whatever goes wrong with one session must not end the study's analysis."""
    try:
        return job, _cross_validate(job)
    except InputError as error:
        return job, Attempt(problem=str(error))
    except Exception as error:
        return job, Attempt(problem=f"It could not be analysed ({type(error).__name__}: {error}).")


def _is_for(protocol: Protocol, method: str) -> bool:
    """Afterwards, more methods can be tried on a task than could have given its feedback."""
    if protocol.settings and protocol.settings.tracks_hand:
        return method != "erd" and not is_classifier(method)
    if protocol.task == "coadaptive":
        return is_classifier(method) and method not in FLICKER_METHODS
    return protocol.task != "free" and protocol.takes(method)


def _cross_validate(job: Job) -> Attempt:
    from reachlab.analysis.calibration import CalibrationRequest, calibrate

    session = StoredSession(job.folder)
    record, protocol = session.record, session.protocol
    if protocol is not None and not _is_for(protocol, job.method):
        return Attempt(session.task, simulated=record.simulated)
    scored = [run.record for run in session.runs if run.scored]
    offline = [] if job.online_too else [run for run in scored if run.mode == "offline"]
    damage = [*session.problems, *(run.problem for run in session.runs if run.problem)]
    if not scored:
        raise InputError(" ".join(["It has no run with trials.", *damage]))
    if not (offline or job.online_too):
        damage.append("It has no runs without feedback, so those with feedback were used.")
    request = CalibrationRequest(
        recordings=tuple(job.folder / run.file for run in offline or scored),
        method=job.method,
        channels=channels_to_decode(session),
        montage=record.montage.settings,
        most_folds=MOST_FOLDS,
        seed=record.seed,
        eye_runs=session.eye_runs,
        protocol=protocol,
        pictures=False,
        unscored=session.excluded_starts(),
    )
    sizes = {run.record.file: len(run.stored.trials) for run in session.runs if run.stored}
    used = {path.name for path in request.recordings}
    if excluded := sum(file in used for file, _ in request.unscored):
        if excluded == sum(sizes[file] for file in used):
            raise InputError("All its trials were excluded in Review.")
        damage.append(f"The trials that were excluded in Review ({excluded}) are not scored.")
    result = calibrate(request)[1]
    found = result.headline
    return Attempt(
        task=session.task,
        measure=found.title,
        value=found.value,
        form=found.form,
        trials=found.trials,
        chance=found.chance,
        p=found.p,
        simulated=record.simulated,
        warnings=tuple(dict.fromkeys([*damage, *result.warnings])),
    )
