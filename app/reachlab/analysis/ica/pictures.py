"""A component as the experimenter judges it: its scalp map, its spectrum and its time course."""

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.scalp_map import ScalpMap
from reachlab.analysis.figures.style import picture
from reachlab.analysis.ica.components import Components
from reachlab.analysis.pages.blocks import colour
from reachlab.signals.setup.positions import placed

_FEWEST_FOR_A_MAP = 4


def component_pictures(components: Components) -> list[str]:
    places = placed(components.channels)
    shown = [index for index, each in enumerate(components.channels) if each.name in places]
    scalp = None
    if len(shown) >= _FEWEST_FOR_A_MAP:
        scalp = ScalpMap.of([components.channels[index] for index in shown])
    return [_draw(components, index, scalp, shown) for index in range(len(components.unmixing))]


@picture
def _draw(components: Components, index: int, scalp: ScalpMap | None, shown: list[int]) -> Figure:
    # Lettering is most of a picture's cost, and there are two dozen, so ticks are few.
    figure = Figure((4.6, 1.15))
    head = figure.add_axes((0.0, 0.03, 0.24, 0.94))
    spectrum = figure.add_axes((0.27, 0.2, 0.22, 0.74), yticks=[])
    course = figure.add_axes((0.55, 0.2, 0.42, 0.74), yticks=[])
    pattern = components.patterns[:, index]
    if scalp is None:
        head.bar(range(len(pattern)), pattern, color=colour("trace"))
        head.set_axis_off()
    else:
        scalp.draw(head, pattern[shown], top=float(np.abs(pattern).max()))
    freqs, power = components.spectrum.freqs[1:], components.spectrum.power[1:, index]
    decibels = 10 * np.log10(power / power.max() + 1e-12)
    spectrum.plot(freqs, decibels, color=colour("accent"), linewidth=1.2)
    spectrum.set_xticks([10, 20, 35], ["10", "20", "35 Hz"])
    spectrum.set(xlim=(0, 38), ylim=(-32, 2))
    example = components.examples[:, index]
    seconds = np.arange(len(example)) / components.sfreq
    course.plot(seconds, example, color=colour("trace"), linewidth=0.4)
    course.set_xticks([0, seconds[-1]], ["0", f"{seconds[-1]:.0f} s"])
    course.set_xlim(0, seconds[-1])
    course.spines["left"].set_visible(False)
    return figure
