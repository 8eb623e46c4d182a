"""Accuracy and transfer rate against the window's length."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from reachlab.analysis.figures.style import CHANCE, accuracy_axis, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.paradigms.ssvep.sweep import Tally

_LOOKS = (("direct", "o"), ("predicted", "D"), ("offline", "s"))


@picture
def against_window(curves: Mapping[str, Sequence[Tally]]) -> Figure:
    figure, ((accuracy, rate),) = grid(3.0, 1, 2, (0.65, 0.1, 0.5, 0.35))
    figure.subplots_adjust(wspace=0.22)
    for (method, curve), (ink, marker) in zip(curves.items(), _LOOKS, strict=True):
        seconds = [point.seconds for point in curve]
        look = {"color": colour(ink), "marker": marker, "markersize": 4, "label": method}
        accuracy.plot(seconds, [point.accuracy for point in curve], **look)
        rate.plot(seconds, [point.bits_per_minute for point in curve], **look)
    accuracy.plot(seconds, [p.chance_bound for p in curve], label="Bound of chance", **CHANCE)
    accuracy_axis(accuracy)
    accuracy.set(xlabel="Window (s)")
    rate.set(xlabel="Window (s)", ylabel="Transfer rate (bit/min)", ylim=(0, None))
    legend(figure)
    return figure
