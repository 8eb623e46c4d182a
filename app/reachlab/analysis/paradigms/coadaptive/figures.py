"""The share of windows that were right: run by run, session by session and over trial time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reachlab.analysis.figures.style import CHANCE, accuracy_axis, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.paradigms.coadaptive.trials import WindowFigures
from reachlab.analysis.results import Score
from reachlab.protocols.tasks.coadaptive import CONTROL, TRAINING, UPDATING, Coadaptive

_LOOKS = {UPDATING: ("o", "direct"), CONTROL: ("D", "assisted")}


@picture
def by_run(runs: Sequence[tuple[int, str, WindowFigures | None]], rules: Coadaptive) -> Figure:
    """Each run has its number and its kind."""
    figure, panels = grid(2.6, 1, 1, (0.7, 0.1, 0.45, 0.3))
    axes = panels[0, 0]
    for number, kind, own in runs:
        if kind == TRAINING:
            axes.axvspan(number - 0.4, number + 0.4, color=colour("page"), label="Training")
        elif own is not None:
            marker, tint = _LOOKS[kind]
            axes.plot(number, own.accuracy, marker, color=colour(tint), label=kind.capitalize())
            axes.hlines(own.chance, number - 0.5, number + 0.5, **CHANCE, label="Chance")
    axes.axhline(rules.control_above, color=colour("good"), linewidth=1, label="On to control")
    axes.axhline(rules.restart_below, color=colour("bad"), linewidth=1, ls=":", label="Start over")
    accuracy_axis(axes)
    axes.set(xlabel="Run", ylabel="Windows right")
    axes.xaxis.set_major_locator(MaxNLocator(24, integer=True, min_n_ticks=1))
    legend(figure)
    return figure


@picture
def learning(people: Mapping[str, Sequence[tuple[WindowFigures, Score]]]) -> Figure:
    """Each person's sessions in order. With several people, they are thin and their mean bold."""
    figure, panels = grid(2.8, 1, 2, (0.7, 0.15, 0.45, 0.55), sharey=True)
    sessions, trial = panels[0]
    thin = {"color": colour("line_strong"), "linewidth": 0.8}
    values = np.full((len(people), max(map(len, people.values())), 3), np.nan)
    numbers = np.arange(1, values.shape[1] + 1)
    curves: dict[float, list[float]] = {}
    for row, own in zip(values, people.values(), strict=True):
        row[: len(own)] = [(w.accuracy, course.peak_accuracy, w.chance) for w, course in own]
        last = own[-1][1]
        for second, accuracy in zip(last.seconds, last.accuracy_curve, strict=True):
            curves.setdefault(second, []).append(accuracy)
        if len(people) > 1:
            sessions.plot(numbers, row[:, 0], ".-", **thin, label="One participant")
            trial.plot(last.seconds, last.accuracy_curve, **thin)
    mean, peak, chance = np.nanmean(values, axis=0).T
    sessions.plot(numbers, mean, "o-", color=colour("direct"), linewidth=2, label="Mean")
    sessions.plot(numbers, peak, "v-", color=colour("predicted"), linewidth=1, label="Peak")
    sessions.plot(numbers, chance, **CHANCE, marker="_", label="Chance")
    sessions.set(title="Session by session", xlabel="Co-adaptive session")
    sessions.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
    trial.plot(list(curves), list(map(np.mean, curves.values())), color=colour("direct"), lw=2)
    trial.set(title="Over trial time, in the last session", xlabel="End of the window (s)")
    for axes in panels[0]:
        accuracy_axis(axes)
    legend(figure)
    return figure
