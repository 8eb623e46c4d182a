"""Can a session's data be trusted? What was checked, and what gives cause for doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.controls import control_warnings
from reachlab.analysis.results import CalibrationResult, Trust
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.trials import ReviewedTrial
from reachlab.errors import InputError, name_some
from reachlab.storage.exclusions import EXCLUSIONS, exclusion_log
from reachlab.storage.session import SESSION_ENDED

_MOST_ARTEFACT = 0.2
_NO_FAULT = ("asked", SESSION_ENDED)


def judge_session(
    session: StoredSession,
    trials: Sequence[ReviewedTrial],
    calibrations: Sequence[CalibrationResult],
    concerns: Sequence[str],
) -> Trust:
    """`concerns` are those that scoring has found."""
    record = session.record
    counted = [run for run in record.runs if run.counts]
    set_aside = {*record.montage.settings.excluded, *record.montage.settings.interpolated}
    verdicts = [v for run in counted for v in run.quality if v.name not in set_aside]
    bad = tuple(dict.fromkeys(v.name for v in verdicts if v.status == "bad"))
    shares = [each.artefact for each in trials if each.artefact is not None]
    artefact = float(np.mean(shares)) if shares else None
    interruptions = Counter(reason for run in record.runs for reason in run.interruptions)
    explained = (["disk"], [SESSION_ENDED])
    interruptions.update(
        "crash" for run in record.runs if run.cut_off and run.interruptions[-1:] not in explained
    )
    not_brain = [
        text for c in calibrations if c.score for text in control_warnings(c.score, c.controls)
    ]
    found = [
        *not_brain,
        *session.problems,
        *(run.problem for run in session.runs if run.problem),
        *session.damaged_decoders(),
        *concerns,
        *_signal_concerns(bad, calibrations, artefact),
        *_record_concerns(session, interruptions),
    ]
    return Trust(
        concerns=tuple(dict.fromkeys(found)),
        maybe_not_brain=bool(not_brain),
        electrodes=len({verdict.name for verdict in verdicts}),
        bad_electrodes=bad,
        fair_electrodes=len({v.name for v in verdicts if v.status == "fair"} - set(bad)),
        artefact=artefact,
        interruptions=dict(interruptions),
        excluded=sum(bool(each.excluded) for each in trials),
    )


def _signal_concerns(
    bad: Sequence[str], calibrations: Sequence[CalibrationResult], artefact: float | None
) -> Iterator[str]:
    read = {name for calibration in calibrations for name in calibration.channels}
    if used := [name for name in bad if name in read or not read]:
        yield f"Electrodes that were in use had a bad signal before a run: {name_some(used)}."
    if artefact is not None and artefact > _MOST_ARTEFACT:
        yield f"Artefacts held the decoder back for {artefact:.0%} of the trials' time."


def _record_concerns(session: StoredSession, interruptions: Counter[str]) -> Iterator[str]:
    if faults := [
        f"{why} ({count})" for why, count in interruptions.items() if why not in _NO_FAULT
    ]:
        yield f"Faults interrupted the session: {', '.join(faults)}."
    for measurement in session.record.timing.measurements if session.record.timing else ():
        if measurement.passed is False:
            yield f"The timing check failed. {measurement.sentence}"
    try:
        exclusion_log(session.folder)
    except InputError:
        yield f"{EXCLUSIONS} is damaged, so no trial is excluded. Restore it from a copy."
