"""Correlations on a page: each beside its shuffled level and what the eye channels achieve."""

from collections.abc import Mapping

from reachlab.analysis.kinematics.correlation import Correlation
from reachlab.analysis.pages.blocks import Card, Table
from reachlab.analysis.results import p_text

Compared = tuple[Correlation, Correlation | None]
"""A result, and the same from the eye channels alone; None where there are none."""

_NOT_TRIED = "not tried"
_CAPTION = (
    "Slow signals correlate by chance, and the eyes follow the hand. An r counts only for what it "
    "has over the shuffled level (the mean, and what 95% of the shuffles stay under) and over the "
    "eye channels alone."
)


def compared_sentence(result: Correlation, eyes: Correlation | None) -> str:
    if eyes is None:
        return f"{result.sentence} There is no eye channel to compare it with."
    return f"{result.sentence} The eye channels alone reach {eyes.overall:z.2f}."


def correlation_card(title: str, meaning: str, compared: Compared) -> Card:
    result, eyes = compared
    return Card(
        title,
        meaning,
        f"r = {result.overall:z.2f}",
        "✓ Above chance" if result.above_chance else "Not above chance",
        "good" if result.above_chance else "neutral",
        compared_sentence(result, eyes),
    )


def correlation_table(title: str, rows: Mapping[str, Compared], by_axis: bool = False) -> Table:
    """A row for each of `rows`, and with `by_axis` one for each of its axes below it."""
    cells = []
    for name, (result, eyes) in rows.items():
        figures = (result.overall, result.chance, result.limit, result.p)
        cells.append(_cells(name, *figures, eyes.overall if eyes else None))
        axes = zip(
            result.r, result.chance_by_axis, result.limit_by_axis, result.p_by_axis, strict=True
        )
        if by_axis and len(result.r) > 1:
            cells += [
                _cells(f"{name}, {'xyz'[axis]}", *own, eyes.r[axis] if eyes else None)
                for axis, own in enumerate(axes)
            ]
    headings = ("", "r", "Shuffled", "Shuffled, 95%", "Against shuffled", "Eyes alone")
    return Table(title, headings, tuple(cells), _CAPTION)


def _cells(
    name: str, r: float, chance: float, limit: float, p: float, eyes: float | None
) -> tuple[str, ...]:
    from_eyes = _NOT_TRIED if eyes is None else f"{eyes:z.2f}"
    return name, f"{r:z.2f}", f"{chance:z.2f}", f"{limit:z.2f}", p_text(p), from_eyes
