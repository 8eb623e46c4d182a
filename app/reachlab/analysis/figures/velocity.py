"""A decoded velocity over the measured one."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.style import AXES, PATHS, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.arrays import Floats
from reachlab.signals.ticks import TICK_RATE


@picture
def velocities(measured: Floats, predicted: Floats, starts: Mapping[int, str]) -> Figure:
    """Both are (n_ticks, n_axes) in m/s. `starts` gives each trial's first tick and its name."""
    n_axes = measured.shape[1]
    margins = (0.75, 0.15, 0.5, 0.5 if any(starts.values()) else 0.3)
    figure, panels = grid(1.1 + 0.95 * n_axes, n_axes, 1, margins, sharex=True, sharey=True)
    seconds = np.arange(len(measured)) / TICK_RATE
    for axis, axes in enumerate(panels[:, 0]):
        for start in starts:
            axes.axvline(start / TICK_RATE, color=colour("line_strong"), linewidth=0.4)
        axes.plot(seconds, measured[:, axis], color=colour("text"), linewidth=1, label="Measured")
        axes.plot(
            seconds, predicted[:, axis], **PATHS["predicted"] | {"linewidth": 1.3}, label="Decoded"
        )
        axes.set(ylabel=f"{AXES[axis]}\nm/s", xlim=(0, seconds[-1]))
    top = panels[0, 0]
    for start, name in starts.items():
        if name:
            top.text(start / TICK_RATE, 1.04, name, transform=top.get_xaxis_transform())
    panels[-1, 0].set_xlabel("Time (s)")
    legend(figure)
    return figure
