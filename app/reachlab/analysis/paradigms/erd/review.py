"""A neurofeedback session: did imagery lower the rhythm, and did that change over the periods?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import stats

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.pages.blocks import Block, Section, Text
from reachlab.analysis.paradigms.base import Review, exclusion_concern
from reachlab.analysis.paradigms.erd.contrasts import change_with_interval
from reachlab.analysis.paradigms.erd.measures import (
    USUAL_ALPHA_HZ,
    Measures,
    measures_of,
)
from reachlab.analysis.paradigms.erd.session_blocks import (
    feedback_blocks,
    period_blocks,
    run_figures,
    run_score,
)
from reachlab.analysis.paradigms.erd.study import across
from reachlab.analysis.results import CalibrationResult, Finding, p_text
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.erd import CALIBRATION, FEWEST_TRIALS, PERIODS
from reachlab.storage.decoder_file import load_decoder

__all__ = ["across", "review"]

_MANY_REJECTED = 0.2
_METHOD = (
    "ERD is the change of autoregressive power (Yule-Walker, order 16, 0.375 s) from the 1.5 s "
    "before 'Ready' to the 1.5 s that begin 0.5 s after 'Go!', at the two trained channels with "
    "their weights, after a zero-phase filter of 1 to 40 Hz. Its logarithm is averaged over "
    "trials, and tested with a one-sided t-test. Peak ERD is a trial's lowest value, as published; "
    "it is far below zero even without imagery. Trials with a gap, or with 25 to 40 Hz power 3 SD "
    "over their period's mean, are left out. The gain adapts until most trials hit, so hits are no "
    "evidence of control, and a run's accuracy is the share of its trials in which power fell. "
    "Reachlab marks the stimulation period, and never controls a stimulator. "
    "After Mondini 2019, PhD thesis, University of Bologna, chapter 2."
)


def review(session: StoredSession, progress: Progress) -> Review:
    measures = measures_of(session, lambda done, doing: progress(0.7 * done, doing))
    runs = [run for run in session.runs if run.scored and run.record.kind in PERIODS]
    calibration, blocks = _calibration(session, lambda done, why: progress(0.7 + 0.3 * done, why))
    findings = list(calibration.findings if calibration else ())
    tabs = {
        "Periods": (),
        "Feedback": tuple(feedback_blocks(runs, measures)),
        "Calibration": blocks,
    }
    sentence = "There are too few clean feedback trials to judge."
    if len(measures.trials) >= FEWEST_TRIALS:
        findings.insert(0, found := _erd_finding(measures))
        lowered = "lowered" if found.above_chance else "did not measurably lower"
        sentence = f"With feedback, imagery {lowered} the trained rhythm. {found.sentence}"
        tabs["Periods"] = tuple(period_blocks(measures))
    elif calibration:
        sentence += f" In the calibration: {calibration.sentence}"
    return Review(
        sentence,
        tuple(findings),
        tuple(Section(title, own) for title, own in tabs.items() if own),
        _METHOD,
        run_scores={run.number: own for run in runs if (own := run_score(run, measures))},
        run_figures={run.number: run_figures(run, measures) for run in runs},
        concerns=(*(calibration.warnings if calibration else ()), *_concerns(measures)),
    )


def _calibration(
    session: StoredSession, progress: Progress
) -> tuple[CalibrationResult | None, tuple[Block, ...]]:
    """Done again, with what the experimenter chose."""
    record, entry = session.record, session.record.last_decoder
    if entry is not None and entry.origin:
        return None, (Text("This session took over an earlier calibration, with its choices."),)
    paths = {
        kind: tuple(
            session.folder / run.record.file
            for run in session.runs
            if run.record.kind == kind and run.record.counts and run.stored is not None
        )
        for kind in (CALIBRATION, EYES)
    }
    if not paths[CALIBRATION]:
        return None, ()
    try:
        request = CalibrationRequest(
            paths[CALIBRATION],
            "erd",
            channels=session.protocol.decoder.channels if session.protocol else (),
            montage=record.montage.settings,
            like=load_decoder(session.folder / entry.file) if entry else None,
            seed=record.seed,
            last_is_open=True,
            eye_runs=paths[EYES],
            protocol=session.protocol,
        )
        _, result = calibrate(request, progress)
    except InputError as error:
        return None, (Text(f"The r² map cannot be made. {error}", "warning"),)
    return result, (Text(result.sentence), *result.blocks)


def _erd_finding(measures: Measures) -> Finding:
    assert measures.selection is not None
    changes = np.array([trial.early[0] for trial in measures.trials])
    value, (low, high) = change_with_interval(changes)
    p = float(stats.ttest_1samp(changes, 0, alternative="less").pvalue)
    place = measures.selection.words
    return Finding(
        "erd",
        "ERD with feedback",
        f"Change of power at {place}",
        value,
        f"Power at {place} changed by {value:+z.0%} in {len(changes)} trials (95% interval "
        f"{low:+z.0%} to {high:+z.0%}; {p_text(p)} against no change).",
        len(changes),
        "{:+z.0%}",
        (low, high),
        0.0,
        p,
    )


def _concerns(measures: Measures) -> Iterator[str]:
    yield from measures.problems
    if measures.trials and measures.excluded:
        with_all = _erd_finding(replace(measures, trials=measures.trials + measures.excluded))
        yield exclusion_concern(len(measures.excluded), with_all.sentence)
    if measures.trials and measures.alpha_hz is None:
        yield (
            f"The calibration showed no alpha peak, so the bands assume {USUAL_ALPHA_HZ:g} Hz. "
            "If the alpha check finds one, give it as 'alpha_hz' under [erd]."
        )
    if measures.rejected > _MANY_REJECTED * (total := measures.rejected + len(measures.trials)):
        yield f"{measures.rejected} of {total} feedback trials had muscle activity or a gap."
