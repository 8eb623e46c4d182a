"""A comparison as a page: a plot and two tables for each task, and what was left out."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from reachlab import __version__
from reachlab.analysis.comparison.statistics import Difference
from reachlab.analysis.comparison.study import Comparison, Group, session_name
from reachlab.analysis.figures.style import CHANCE, grid, legend, picture
from reachlab.analysis.pages import wording
from reachlab.analysis.pages.blocks import Block, Page, Picture, Section, Table, Text, colour
from reachlab.analysis.results import LEVEL, p_text
from reachlab.analysis.review.statistics import FEWEST_FOR_WILCOXON

_METHOD = (
    "Each decoder is cross-validated on the same runs of each session, in up to six folds, with "
    "all its choices made without the fold that it is tested on. Differences are tested in "
    "pairs with Wilcoxon's two-sided signed-rank test and Holm's correction; intervals are "
    "Student's, at 95%. One person's sessions are not independent, so only the test over "
    "participants speaks about people in general."
)


def comparison_page(comparison: Comparison) -> Page:
    sections = [Section(f"Task: {group.task}", tuple(_group(group))) for group in comparison.groups]
    doubts = wording.warnings([*comparison.left_out, *comparison.warnings])
    sections += [
        Section("Data quality", tuple(doubts or [Text("Every session was analysed whole.")])),
        Section("Methods", (Text(_METHOD),)),
    ]
    facts = f"{', '.join(comparison.methods)} · Reachlab {__version__}"
    title = f"Decoders compared: {comparison.folder.name}"
    return Page(title, facts, comparison.simulated, tuple(sections))


def verdict(group: Group) -> str:
    if not group.differences:
        return "No session has a figure for two of the decoders, so there is nothing to compare."
    over = group.differences[0].over
    tests = [each for each in group.differences if each.over == over]
    if all(each.p is None for each in tests):
        return f"There are too few {over} to test a difference: it takes {FEWEST_FOR_WILCOXON + 1}."
    beats = [
        "{} beats {}".format(*(each.first, each.second)[:: 1 if each.mean > 0 else -1])
        for each in tests
        if each.clear
    ]
    return f"Over {over}, {'; '.join(beats) or 'no decoder is clearly better than another'}."


def summary_table(group: Group) -> Table:
    write, rows = group.example.form.format, []
    for method, values in group.values.items():
        attempts = group.attempts[method].values()
        above = sum(each.p is not None and each.p < LEVEL for each in attempts)
        figures = (np.mean(own := [*values.values()]), np.median(own), _chance(group, method))
        rows.append((method, str(len(own)), *map(write, figures), str(above)))
    headings = ("Decoder", "Sessions", "Mean", "Median", "Chance", "Sessions above chance")
    return Table(group.example.measure, headings, tuple(rows))


def differences_table(group: Group) -> Table:
    form = "{:+z.1%}" if group.example.form.endswith("%}") else "{:+z.3f}"
    headings = ("Decoders", "Over", "Difference", "95% interval", "Better, worse", "Wilcoxon")
    rows = tuple(_difference(each, form) for each in group.differences)
    return Table("Paired differences", headings, rows)


def _difference(each: Difference, form: str) -> tuple[str, ...]:
    return (
        f"{each.first} less {each.second}",
        wording.counted(each.pairs, each.over.removesuffix("s")),
        form.format(each.mean),
        " to ".join(map(form.format, each.interval)) if each.interval else wording.NONE,
        f"{each.wins}, {each.losses}",
        "too few" if each.p is None else p_text(each.p) + " ✓" * each.clear,
    )


def _group(group: Group) -> Iterator[Block]:
    yield Text(verdict(group), "lead")
    yield Picture("Session by session", _paired(group), "Each grey line is one session.")
    yield summary_table(group)
    if group.differences:
        yield differences_table(group)
    sessions = sorted({folder for own in group.values.values() for folder in own})
    write = group.example.form.format
    rows = tuple(
        (
            session_name(folder),
            *(
                write(own[folder]) if folder in own else wording.NONE
                for own in group.values.values()
            ),
        )
        for folder in sessions
    )
    yield Table("Sessions", ("Session", *group.values), rows)


def _chance(group: Group, method: str) -> float:
    return float(np.mean([each.chance or 0.0 for each in group.attempts[method].values()]))


@picture
def _paired(group: Group) -> Figure:
    figure, ((axes,),) = grid(3.4, 1, 1, (0.7, 0.15, 0.35, 0.3))
    sessions = sorted({folder for own in group.values.values() for folder in own})
    values = np.array([[own.get(s, np.nan) for s in sessions] for own in group.values.values()])
    places = np.arange(len(values))
    grey = {"color": colour("line_strong"), "linewidth": 0.8, "markersize": 3}
    axes.plot(places, values, "o-", **grey)
    axes.plot(places, np.nanmean(values, axis=1), "D", color=colour("accent"), label="Mean")
    chance = [_chance(group, method) for method in group.values]
    axes.hlines(chance, places - 0.3, places + 0.3, label="Chance", **CHANCE)
    axes.set(xticks=places, xticklabels=[*group.values], ylabel=group.example.measure)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: group.example.form.format(value)))
    legend(figure)
    return figure
