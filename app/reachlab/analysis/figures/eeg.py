"""The EEG itself: maps of the scalp, and one trial's traces."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.paths import draw_paths
from reachlab.analysis.figures.scalp_map import ScalpMap
from reachlab.analysis.figures.style import AXES, WIDTH, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.review.trial_eeg import TrialEeg
from reachlab.arrays import Bools, Floats
from reachlab.decoders.bandpower.features import BANDS
from reachlab.signals.ticks import TICK_RATE

FEWEST_ON_SCALP = 4
"""Electrodes with a position. Between fewer, a map would be all guesswork."""

_BAND_TITLES = tuple(
    f"{name}, {low:g}–{high:g} Hz"
    for name, (low, high) in zip(("Mu", "Low beta", "High beta", "Low gamma"), BANDS, strict=True)
)
# A scale that shrank to fit the data would make noise look like a finding.
_LEAST_PATTERN, _LEAST_CHANGE = 0.3, 30.0
LEAST_R_SQUARED = 0.1


@picture
def scalp(
    points: Floats,
    maps: Mapping[str, Floats],
    signed: bool,
    unit: str,
    titles: Sequence[str] = _BAND_TITLES,
    least: float | None = None,
    marked: Mapping[str, Bools] | None = None,
) -> Figure:
    """A row for each of `maps`, which are (n_electrodes, n_titles), all on one scale.

    The scale reaches `least` or further. `marked` puts crosses on electrodes, row by row.
    """
    height = 0.45 + min(1.45, 7.2 / len(titles)) * len(maps)
    figure, panels = grid(height, len(maps), len(titles), (1.3, 1.3, 0.1, 0.35))
    figure.subplots_adjust(hspace=0.05)
    head = ScalpMap(points)
    least = least or (_LEAST_CHANGE if signed else _LEAST_PATTERN)
    top = max(least, np.abs(list(maps.values())).max())
    for row, (name, values) in zip(panels, maps.items(), strict=True):
        for column, (axes, band) in enumerate(zip(row, values.T, strict=True)):
            image = head.draw(axes, band, top, signed)
            if marked:
                axes.plot(*points[marked[name][:, column]].T, "x", color="black", markersize=4)
        row[0].text(-0.1, 0.5, name, transform=row[0].transAxes, ha="right", va="center")
    for axes, title in zip(panels[0], titles, strict=True):
        axes.set_title(title)
    length = min(1.3, height - 0.45)
    bar = figure.add_axes(
        (1 - 1.0 / WIDTH, 0.5 - (length + 0.1) / 2 / height, 0.012, length / height)
    )
    figure.colorbar(image, bar, label=unit)
    return figure


@picture
def trial(eeg: TrialEeg, paths: Mapping[str, Floats]) -> Figure:
    figure = Figure((WIDTH, 5.2))
    layout = figure.add_gridspec(
        3, 2, width_ratios=(2.6, 1), left=0.07, right=0.985, bottom=0.085, top=0.9, wspace=0.22
    )
    traces = figure.add_subplot(layout[:, 0])
    typical = np.ma.median(np.ma.masked_invalid(eeg.microvolts).std(axis=0))
    gap = float(f"{5 * (typical or 1):.1g}")
    offsets = -gap * np.arange(len(eeg.names))
    seconds = np.arange(1, len(paths["target"]) + 1) / TICK_RATE
    traces.axvspan(0, seconds[-1], color=colour("accent_soft"), label="Movement")
    traces.plot(eeg.seconds, eeg.microvolts + offsets, color=colour("trace"), linewidth=0.45)
    traces.set_yticks(offsets, [name[:8] for name in eeg.names], size=7)
    traces.set(xlabel="Time (s)", ylim=(offsets[-1] - gap, gap), xlim=eeg.seconds[[0, -1]])
    traces.set_title(f"EEG, {gap:g} µV from trace to trace", loc="left")
    span = 1.1 * max(np.abs(path).max() for path in paths.values())
    for axis, name in enumerate(AXES):
        axes = figure.add_subplot(layout[axis, 1])
        draw_paths(axes, seconds, paths, axis)
        axes.set(ylabel=name, ylim=(-span, span), xlabel="Time (s)" * (axis == 2))
        axes.set_title("Hand (target distances)" * (axis == 0))
    legend(figure)
    return figure
