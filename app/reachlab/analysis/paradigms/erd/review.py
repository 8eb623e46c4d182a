"""A neurofeedback session: did imagery lower the rhythm, and did that change over the periods?"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import stats

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table, Text
from reachlab.analysis.pages.wording import NONE
from reachlab.analysis.paradigms.base import Review
from reachlab.analysis.paradigms.erd import figures
from reachlab.analysis.paradigms.erd.contrasts import change_with_interval, effect
from reachlab.analysis.paradigms.erd.measures import (
    ERD_BANDS,
    POWER_BANDS,
    USUAL_ALPHA_HZ,
    Measures,
    bands_around,
    measures_of,
)
from reachlab.analysis.paradigms.erd.study import across
from reachlab.analysis.results import LEVEL, CalibrationResult, Finding, p_text
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.decoders.base import Progress
from reachlab.decoders.erd.selection import band_text
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.erd import CALIBRATION, FEWEST_TRIALS, PERIODS
from reachlab.signals.ticks import TICK_RATE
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
    "evidence of control. Reachlab marks the stimulation period, and never controls a stimulator. "
    "After Mondini 2019, PhD thesis, University of Bologna, chapter 2."
)


def review(session: StoredSession, progress: Progress) -> Review:
    measures = measures_of(session, lambda done, doing: progress(0.7 * done, doing))
    runs = [run for run in session.runs if run.scored and run.record.kind in PERIODS]
    calibration, blocks = _calibration(session, lambda done, why: progress(0.7 + 0.3 * done, why))
    findings = list(calibration.findings if calibration else ())
    sections = [Section("Calibration", blocks)] if blocks else []
    sentence = "There are too few clean feedback trials to judge."
    if len(measures.trials) >= FEWEST_TRIALS:
        findings.insert(0, found := _erd_finding(measures))
        sentence = (
            "With feedback, imagery lowered the trained rhythm. "
            if found.above_chance
            else "With feedback, imagery did not measurably lower the trained rhythm. "
        ) + found.sentence
        sections.insert(0, Section("Periods", tuple(_periods(measures))))
    elif calibration:
        sentence += f" In the calibration: {calibration.sentence}"
    if runs:
        sections.insert(len(sections) - bool(blocks), Section("Feedback", tuple(_feedback(runs))))
    return Review(
        sentence,
        tuple(findings),
        tuple(sections),
        _METHOD,
        run_figures={run.number: _run_figures(run, measures) for run in runs},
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


def _periods(measures: Measures) -> Iterator[Block]:
    cells = [measures.erd(period) for period in PERIODS]
    bands = dict(zip(POWER_BANDS, map(band_text, bands_around(measures.alpha_hz)), strict=True))
    yield Picture(
        "ERD before, during and after stimulation",
        figures.periods({"This session": cells}),
        "Lower is a stronger desynchronisation. Bars are 95% intervals over trials. The bands "
        f"follow an alpha frequency of {measures.alpha_hz or USUAL_ALPHA_HZ:g} Hz: "
        + ", ".join(f"{name.lower()} {edges} Hz" for name, edges in bands.items())
        + ".",
    )
    rows = []
    for band, name in enumerate(ERD_BANDS):
        for at, (period, cell) in enumerate(zip(PERIODS, cells, strict=True)):
            if not len(cell):
                continue
            value, (low, high) = change_with_interval(cell[:, band])
            peak, _ = change_with_interval(measures.erd(period, peak=True)[:, band])
            change = effect(cells, np.eye(3)[[at]] - np.eye(3)[[0]], paired=False) if at else None
            test = NONE if change is None else p_text(change.p(2 * len(ERD_BANDS))[band])
            erd = f"{value:+z.0%} ({low:+z.0%} to {high:+z.0%})"
            rows.append((name, period.title(), str(len(cell)), erd, f"{peak:+z.0%}", test))
    yield Table(
        "ERD by band and period",
        ("Band", "Period", "Trials", "ERD (95% interval)", "Peak ERD", "Against before"),
        tuple(rows),
        f"Each p is corrected for all eight, and counts under {LEVEL:g}. Practice alone changes "
        "the ERD within a session: the participant's page compares real with sham stimulation. "
        f"{measures.rejected} trials were left out for muscle activity or a gap.",
    )


def _outcomes(run: SessionRun) -> list[tuple[str, str, float, float]]:
    assert run.stored is not None
    return [
        (run.record.kind, event["reward"], (trial.stop - trial.start) / TICK_RATE, event["gain"])
        for event, trial in zip(run.stored.trial_events, run.stored.trials, strict=True)
    ]


def _feedback(runs: Sequence[SessionRun]) -> Iterator[Block]:
    trials = [outcome for run in runs for outcome in _outcomes(run)]
    rewards = [reward for _, reward, _, _ in trials]
    yield Picture(
        "The cursor, trial by trial",
        figures.feedback(trials),
        f"Of {len(trials)} trials, {rewards.count('excellent')} were excellent, "
        f"{rewards.count('good')} good and {rewards.count('missed')} missed. The gain rises after "
        "a miss, so the hits say little; a gain that falls shows control.",
    )


def _run_figures(run: SessionRun, measures: Measures) -> dict[str, float]:
    outcomes = _outcomes(run)
    changes = np.array([trial.early[0] for trial in measures.trials if trial.run == run.number])
    erd = {"erd": change_with_interval(changes)[0]} if len(changes) else {}
    hits = sum(reward != "missed" for _, reward, _, _ in outcomes)
    return erd | {"hits": hits, "gain": outcomes[-1][3]}


def _concerns(measures: Measures) -> Iterator[str]:
    yield from measures.problems
    if measures.trials and measures.alpha_hz is None:
        yield (
            f"The calibration showed no alpha peak, so the bands assume {USUAL_ALPHA_HZ:g} Hz. "
            "If the alpha check finds one, give it as 'alpha_hz' under [erd]."
        )
    if measures.rejected > _MANY_REJECTED * (total := measures.rejected + len(measures.trials)):
        yield f"{measures.rejected} of {total} feedback trials had muscle activity or a gap."
