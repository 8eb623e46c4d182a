"""The ERD from period to period, and the feedback from trial to trial."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from reachlab.analysis.figures.style import CHANCE, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.paradigms.erd.contrasts import change_with_interval
from reachlab.analysis.paradigms.erd.measures import ERD_BANDS
from reachlab.arrays import Floats
from reachlab.protocols.tasks.erd import PERIODS

_LINES = (("accent", "o", "-"), ("muted", "s", "--"))
_REWARDS = {"excellent": ("accent", "*"), "good": ("accent", "o"), "missed": ("muted", "x")}


@picture
def periods(lines: Mapping[str, Sequence[Floats]]) -> Figure:
    """Each line has, for each period, logarithms of power over the reference (n, n_bands)."""
    figure, (panels,) = grid(2.7, 1, len(ERD_BANDS), (0.75, 0.1, 0.35, 0.55), sharey=True)
    for band, (axes, title) in enumerate(zip(panels, ERD_BANDS, strict=True)):
        for index, (name, cells) in enumerate(lines.items()):
            places = [place for place, cell in enumerate(cells) if len(cell)]
            found = [change_with_interval(cells[place][:, band]) for place in places]
            values, ends = (np.array(each) for each in zip(*found, strict=True))
            ink, marker, style = _LINES[index]
            axes.errorbar(
                np.add(places, 0.12 * (index - (len(lines) - 1) / 2)),
                values,
                np.abs(ends.T - values),
                color=colour(ink),
                marker=marker,
                linestyle=style,
                capsize=2,
                label=name,
            )
        axes.axhline(0, **CHANCE)
        axes.set_xticks(range(len(PERIODS)), [period.title() for period in PERIODS])
        axes.set(title=title, xlim=(-0.4, len(PERIODS) - 0.6))
    panels[0].set(ylabel="Change of power", ylim=(None, min(panels[0].get_ylim()[1], 1)))
    panels[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    if len(lines) > 1:
        legend(figure)
    return figure


@picture
def feedback(trials: Sequence[tuple[str, str, float, float]]) -> Figure:
    """Each trial has its period, its reward, its seconds and its gain."""
    figure, ((times,), (gains,)) = grid(3.4, 2, 1, (0.75, 0.1, 0.45, 0.3), sharex=True)
    kinds, rewards, seconds, gain = map(np.array, zip(*trials, strict=True))
    numbers = np.arange(1, len(trials) + 1)
    for reward, (ink, marker) in _REWARDS.items():
        own = rewards == reward
        times.plot(
            numbers[own], seconds[own], marker, color=colour(ink), ms=4, label=reward.title()
        )
    gains.plot(numbers, gain, color=colour("text"), linewidth=1.2, drawstyle="steps-mid")
    if len(during := numbers[kinds == "during"]):
        for axes in (times, gains):
            span = during[0] - 0.5, during[-1] + 0.5
            axes.axvspan(*span, color=colour("accent_soft"), label="Stimulation period", zorder=0)
    times.set(ylabel="Trial time (s)", ylim=(0, 1.1 * seconds.max()))
    gains.set(ylabel="Gain", xlabel="Trial", ylim=(0, 1.1 * gain.max()))
    gains.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure)
    return figure
