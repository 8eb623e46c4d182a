"""The filter-bank classifier over trial time: how well it does, and with which bands."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.classes.setups import Separation
from reachlab.analysis.figures.accuracy import draw_course
from reachlab.analysis.figures.style import WIDTH, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.decoders.fbcsp.model import BANDS

BAND_NAMES = tuple(f"{low:g}–{high:g} Hz" for low, high in BANDS)
# Chosen features carry this much by luck, and a scale that ended lower would make a finding of it.
_LEAST_BITS = 1.5
_HEIGHT = 3.9


@picture
def bands_over_time(separations: Sequence[Separation]) -> Figure:
    margins, ratios = (0.85, 0.75, 0.45, 0.5), {"height_ratios": (3, 2)}
    figure, panels = grid(
        _HEIGHT, 2, len(separations), margins, sharex=True, sharey="row", gridspec_kw=ratios
    )
    figure.subplots_adjust(wspace=0.1, hspace=0.1)
    top = max(_LEAST_BITS, *(np.max(each.bands) for each in separations))
    for (curve, heat), each in zip(panels.T, separations, strict=True):
        draw_course(curve, each.score, colour("direct"), each.peak_seconds)
        curve.axvline(0, color=colour("line_strong"), linewidth=0.8)
        curve.set_title(each.title)
        rows = np.arange(len(BANDS))
        image = heat.pcolormesh(
            each.moments, rows, np.transpose(each.bands), cmap="YlOrRd", vmin=0, vmax=top
        )
        heat.set_yticks(rows, BAND_NAMES)
        heat.set(xlabel="From the movement's start (s)", xlim=np.take(each.score.seconds, [0, -1]))
    bar = figure.add_axes((1 - 0.65 / WIDTH, 0.45 / _HEIGHT, 0.012, 1.1 / _HEIGHT))
    figure.colorbar(image, bar, label="Bits")
    legend(figure)
    return figure
