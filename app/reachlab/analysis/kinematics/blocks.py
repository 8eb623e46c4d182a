"""Correlations on a page: each beside its shuffled level and what the eye channels achieve."""

from collections.abc import Mapping, Sequence

import numpy as np

from reachlab.analysis.kinematics.correlation import Correlation, Pair
from reachlab.analysis.pages.blocks import Picture, Table
from reachlab.analysis.results import Finding, p_text
from reachlab.signals.ticks import TICK_RATE

Compared = tuple[Correlation, Correlation | None]
"""A result, and the same from the eye channels alone; None where there are none."""

RUN_HEADINGS = {
    "position_r": "Position r",
    "position_shuffled": "Shuffled",
    "velocity_r": "Velocity r",
    "velocity_shuffled": "Shuffled",
    "power_r": "Band power r",
    "power_shuffled": "Shuffled",
    "potentials_r": "Potentials r",
    "potentials_shuffled": "Shuffled",
    "eyes_r": "Eyes alone",
}
"""By the JSON key of a run's figure. In a table of runs, these stand in place of an accuracy."""

_EXAMPLE_TICKS = 30 * TICK_RATE
_CAPTION = (
    "Slow signals correlate by chance, and the eyes follow the hand. An r counts only for what it "
    "has over the shuffled level (the mean, and what 95% of the shuffles stay under) and over the "
    "eye channels alone"
)
_CORRECTED = ", once they are corrected as the decoder's EEG is."


def correlation_finding(
    key: str, title: str, meaning: str, compared: Compared, corrected: Correlation | None = None
) -> Finding:
    """`corrected` is from what the eye correction leaves in the eye channels."""
    result, eyes = compared
    sentence = f"{result.sentence} There is no eye channel to compare it with."
    if eyes is not None:
        left = f", and {corrected.overall:z.2f} once corrected" if corrected else ""
        sentence = f"{result.sentence} The eye channels alone reach {eyes.overall:z.2f}{left}."
    return Finding(
        key,
        title,
        meaning,
        result.overall,
        sentence,
        result.trials,
        "{:z.2f}",
        chance=result.chance,
        p=result.p,
    )


def run_figures(name: str, compared: Compared) -> dict[str, float]:
    result, eyes = compared
    figures = {f"{name}_r": result.overall, f"{name}_shuffled": result.chance}
    return figures | ({"eyes_r": eyes.overall} if eyes else {})


def example_picture(pairs: Sequence[Pair], title: str = "Held-out trials") -> Picture:
    from reachlab.analysis.figures.velocity import velocities

    ticks = sum(len(pair.measured) for pair in pairs)
    # From all over the session, since neighbours may share a target.
    shown = pairs[:: max(1, round(ticks / _EXAMPLE_TICKS))]
    measured, predicted = (
        np.concatenate([getattr(pair, name) for pair in shown])[: 2 * _EXAMPLE_TICKS]
        for name in ("measured", "predicted")
    )
    starts = np.cumsum([0, *(len(pair.measured) for pair in shown[:-1])])
    png = velocities(measured, predicted, dict.fromkeys(starts.tolist(), ""))
    return Picture(title, png, "Trials taken evenly from all, end to end. Gaps are lost tracking.")


def correlation_table(
    title: str,
    rows: Mapping[str, Compared],
    by_axis: bool = False,
    corrected: Mapping[str, Correlation | None] | None = None,
) -> Table:
    """A row for each of `rows`, and with `by_axis` one for each of its axes below it.

    `corrected` has, by row, what the eye channels reach after the eye correction.
    """
    left = corrected if corrected and any(corrected.values()) else {}
    cells = []
    for name, (result, eyes) in rows.items():
        controls = [eyes, left.get(name)] if left else [eyes]
        figures = (result.overall, result.chance, result.limit, result.p)
        cells.append(_cells(name, *figures, [each.overall if each else None for each in controls]))
        axes = zip(
            result.r, result.chance_by_axis, result.limit_by_axis, result.p_by_axis, strict=True
        )
        if by_axis and len(result.r) > 1:
            cells += [
                _cells(f"{name}, {'xyz'[i]}", *own, [c.r[i] if c else None for c in controls])
                for i, own in enumerate(axes)
            ]
    headings = ("", "r", "Shuffled", "Shuffled, 95%", "Against shuffled", "Eyes alone")
    if left:
        return Table(title, (*headings, "Eyes, corrected"), tuple(cells), _CAPTION + _CORRECTED)
    return Table(title, headings, tuple(cells), f"{_CAPTION}.")


def r_cell(r: float | None) -> str:
    return "not tried" if r is None else f"{r:z.2f}"


def _cells(
    name: str, r: float, chance: float, limit: float, p: float, eyes: Sequence[float | None]
) -> tuple[str, ...]:
    return name, *map(r_cell, (r, chance, limit)), p_text(p), *map(r_cell, eyes)
