"""Accuracy against chance: by run, by session, by person and over trial time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reachlab.analysis.figures.style import (
    CHANCE,
    MARKERS,
    accuracy_axis,
    grid,
    kind_colour,
    legend,
    picture,
)
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.results import Accuracy, Score
from reachlab.analysis.review.statistics import Trend
from reachlab.arrays import Ints
from reachlab.protocols.directions import WORDS

_MOST_LABELLED = 24


@picture
def by_run(scores: Mapping[str, Mapping[int, Accuracy]]) -> Figure:
    """`scores` is by kind of run, then by the run's number."""
    figure, panels = grid(2.3, 1, 1, (0.7, 0.1, 0.45, 0.3))
    for kind, own in scores.items():
        _points(panels[0, 0], kind, own, kind.capitalize())
    panels[0, 0].set(xlabel="Run")
    panels[0, 0].xaxis.set_major_locator(MaxNLocator(_MOST_LABELLED, integer=True, min_n_ticks=1))
    legend(figure)
    return figure


@picture
def by_session(scores: Mapping[str, Mapping[int, Accuracy]], trends: Mapping[str, Trend]) -> Figure:
    figure, panels = grid(2.8, 1, len(scores), (0.7, 0.1, 0.45, 0.5), sharex=True, sharey=True)
    for axes, (kind, own) in zip(panels[0], scores.items(), strict=True):
        _points(axes, kind, own)
        axes.set(title=kind.capitalize(), xlabel="Session")
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
        if trend := trends.get(kind):
            x = np.linspace(min(own), max(own))
            chance = np.mean([score.chance for score in own.values()])
            away = x - trend.centre[0]
            line = chance + trend.centre[1] + trend.slope * away
            margin = np.hypot(trend.centre_margin, (trend.interval[1] - trend.slope) * away)
            axes.plot(x, line, color=colour("text"), linewidth=1, label="Trend")
            label = "Its 95% interval"
            axes.fill_between(x, line - margin, line + margin, color=colour("page"), label=label)
    legend(figure)
    return figure


@picture
def by_person(scores: Mapping[str, Mapping[int, Accuracy]], names: Sequence[str]) -> Figure:
    """`scores` is by kind of run, then by the index of the person's name."""
    figure, panels = grid(
        1.2 + 1.4 * len(scores), len(scores), 1, (0.7, 0.1, 0.85, 0.35), sharex=True
    )
    for axes, (kind, own) in zip(panels[:, 0], scores.items(), strict=True):
        _points(axes, kind, own, kind.capitalize())
    short = [name if len(name) <= 12 else f"{name[:5]}…{name[-6:]}" for name in names]
    size = min(8, 500 / len(names))
    panels[-1, 0].set_xticks(range(len(names)), short, rotation=90 * (len(names) > 8), size=size)
    legend(figure)
    return figure


@picture
def over_time(scores: Mapping[str, Score]) -> Figure:
    figure, panels = grid(2.4, 1, len(scores), (0.7, 0.15, 0.45, 0.5), sharey=True)
    for axes, (kind, score) in zip(panels[0], scores.items(), strict=True):
        seconds, tint = score.seconds, kind_colour(kind if kind in MARKERS else "direct")
        draw_course(axes, score, tint, seconds[int(np.argmax(score.accuracy_curve))])
        title = kind[:1].upper() + kind[1:]
        axes.set(title=title, xlabel="Trial time (s)", xlim=(0, seconds[-1]))
    legend(figure)
    return figure


def draw_course(axes: Axes, score: Score, tint: str, peak: float) -> None:
    """`peak` is the time of the score's peak."""
    seconds, band = score.seconds, "95% of permutations"
    axes.fill_between(seconds, score.chance_limit_curve, color=colour("page"), label=band)
    axes.plot(seconds, score.chance_curve, **CHANCE, label="Chance")
    axes.plot(seconds, score.accuracy_curve, color=tint, linewidth=2)
    axes.plot(peak, score.peak_accuracy, "v", color=colour("text"), label="Peak", clip_on=False)
    accuracy_axis(axes)


@picture
def confusions(counts: Mapping[str, Mapping[str, tuple[tuple[str, ...], Ints]]]) -> Figure:
    """By arm, then by kind of run: the targets, and the trials by cued and decided target."""
    kinds = list(dict.fromkeys(kind for own in counts.values() for kind in own))
    spare = max(0.0, 3.6 - 1.4 * len(kinds))
    figure, panels = grid(
        2.3 * len(counts), len(counts), len(kinds), (0.9 + spare, 0.1 + spare, 0.55, 0.3)
    )
    figure.subplots_adjust(wspace=0.45, hspace=0.6)
    for row, (arm, own) in zip(panels, counts.items(), strict=True):
        for axes, kind in zip(row, kinds, strict=True):
            if kind not in own:
                axes.set_axis_off()
                continue
            choices, table = own[kind]
            table = table if table[:, -1].any() else table[:, :-1]
            shares = table / table.sum(axis=1, keepdims=True).clip(min=1)
            axes.imshow(shares, "Blues", vmin=0, vmax=1, aspect="auto")
            for (y, x), count in np.ndenumerate(table):
                ink = "white" if shares[y, x] > 0.55 else colour("text")
                axes.text(x, y, count, ha="center", va="center", color=ink)
            words = [WORDS.get(choice, choice)[:14] for choice in choices]
            size = 8 if len(choices) < 5 else 6.5
            axes.set_xticks(range(table.shape[1]), [*words, "none"][: table.shape[1]], size=size)
            axes.set_yticks(range(len(words)), words)
            title = kind.capitalize() + f", {arm} arm" * bool(arm)
            axes.set(title=title, xlabel="Decided", ylabel="Cued" * (kind == kinds[0]))
    return figure


def _points(axes: Axes, kind: str, scores: Mapping[int, Accuracy], label: str = "") -> None:
    x = np.array(list(scores))
    accuracy, low, high, chance = np.array(
        [(score.accuracy, *score.interval, score.chance) for score in scores.values()]
    ).T
    reach = np.abs([accuracy - low, high - accuracy])
    tint = kind_colour(kind)
    axes.errorbar(x, accuracy, reach, fmt=MARKERS[kind], color=tint, markersize=5, label=label)
    axes.hlines(chance, x - 0.5, x + 0.5, **CHANCE, label="Chance")
    accuracy_axis(axes)
