"""The tables and pictures of one session's feedback runs."""

from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.pages.blocks import Block, Picture, Table
from reachlab.analysis.pages.wording import NONE, counted
from reachlab.analysis.paradigms.erd import figures
from reachlab.analysis.paradigms.erd.contrasts import change_with_interval, effect
from reachlab.analysis.paradigms.erd.measures import (
    ERD_BANDS,
    POWER_BANDS,
    USUAL_ALPHA_HZ,
    Measures,
    bands_around,
)
from reachlab.analysis.results import LEVEL, Score, p_text
from reachlab.analysis.review.statistics import against_half
from reachlab.analysis.review.stored import SessionRun
from reachlab.decoders.erd.selection import band_text
from reachlab.protocols.tasks.erd import PERIODS
from reachlab.signals.ticks import TICK_RATE


def period_blocks(measures: Measures) -> Iterator[Block]:
    cells = [measures.erd(period) for period in PERIODS]
    bands = dict(zip(POWER_BANDS, map(band_text, bands_around(measures.alpha_hz)), strict=True))
    yield Picture(
        "ERD before, during and after stimulation",
        figures.periods({"": cells}),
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
        f"Left out for muscle activity or a gap: {counted(measures.rejected, 'trial')}.",
    )


def _outcomes(run: SessionRun) -> list[tuple[str, str, float, float]]:
    assert run.stored is not None
    return [
        (run.record.kind, event["reward"], (trial.stop - trial.start) / TICK_RATE, event["gain"])
        for event, trial in zip(run.stored.trial_events, run.stored.trials, strict=True)
    ]


def feedback_blocks(runs: Sequence[SessionRun], measures: Measures) -> Iterator[Block]:
    if not runs:
        return
    trials = [outcome for run in runs for outcome in _outcomes(run)]
    rewards = [reward for _, reward, _, _ in trials]
    yield Picture(
        "The cursor, trial by trial",
        figures.feedback(trials),
        f"Of {len(trials)} trials, {rewards.count('excellent')} were excellent, "
        f"{rewards.count('good')} good and {rewards.count('missed')} missed. The gain rises after "
        "a miss, so the hits say little; the ERD is the evidence.",
    )
    rows = []
    for run in runs:
        own = run_figures(run, measures)
        erd = f"{own['erd']:+z.0%}" if "erd" in own else NONE
        hits = f"{own['hits']} of {len(_outcomes(run))}"
        rows.append((str(run.number), run.record.kind.title(), hits, f"{own['gain']:.2f}", erd))
    yield Table("Feedback runs", ("Run", "Period", "Hits", "Last gain", "ERD"), tuple(rows))


def run_score(run: SessionRun, measures: Measures) -> Score | None:
    """A trial is right if its power fell. Swapping it with its reference makes chance a half."""
    fell = [trial.early[0] < 0 for trial in measures.trials if trial.run == run.number]
    return against_half(fell) if fell else None


def run_figures(run: SessionRun, measures: Measures) -> dict[str, float]:
    outcomes = _outcomes(run)
    changes = np.array([trial.early[0] for trial in measures.trials if trial.run == run.number])
    erd = {"erd": change_with_interval(changes)[0]} if len(changes) else {}
    hits = sum(reward != "missed" for _, reward, _, _ in outcomes)
    return erd | {"hits": hits, "gain": outcomes[-1][3]}
