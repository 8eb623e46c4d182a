"""Sources in the head, seen from above, from behind and from the right."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from scipy.spatial import ConvexHull

from reachlab.analysis.figures.scalp_map import ScalpMap
from reachlab.analysis.figures.style import WIDTH, grid, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.sources.forward import fit_sphere
from reachlab.analysis.sources.head import Head
from reachlab.analysis.sources.inverse import Dipole, Image

# The head's axes across and up the picture, and what lies at its left and right.
_VIEWS = {
    "From above": ([0, 1], "L", "R"),
    "From behind": ([0, 2], "L", "R"),
    "From the right": ([1, 2], "back", "front"),
}
_ROW_INCHES = 1.95
# Of the peak. sLORETA is so smooth that anything weaker would fill the head.
_FAINTEST = 0.7
_LONGEST_ARROW = 0.055


@picture
def source_picture(head: Head, images: Mapping[str, Image]) -> Figure:
    """A row for each title: the scalp pattern, and its image along each line of sight."""
    figure, panels = _rows(len(images), 1 + len(_VIEWS))
    scalp = ScalpMap.of(head.channels)
    for row, (title, image) in zip(panels, images.items(), strict=True):
        scalp.draw(row[0], image.pattern)
        order = np.argsort(image.strength)
        order = order[image.strength[order] >= _FAINTEST]
        for axes, view in zip(row[1:], _VIEWS, strict=True):
            plane = _draw_head(axes, head, view)
            across, up = head.sites[order][:, plane].T
            drawn = axes.scatter(
                across,
                up,
                c=image.strength[order],
                s=19,
                marker="s",
                linewidths=0,
                cmap="YlOrRd",
                vmin=_FAINTEST,
                vmax=1,
            )
            axes.plot(*np.divide(image.place.mm, 1000)[plane], "+", color="black", markersize=9)
        _label(row[0], f"{title}: {image.place.words}")
    figure.colorbar(drawn, _bar(figure), label="sLORETA, of its peak", ticks=[_FAINTEST, 1])
    return figure


@picture
def dipole_picture(head: Head, dipoles: Mapping[str, Dipole], seconds: float) -> Figure:
    """A row for each title: the moment at each time as a line from the dipole, on one scale."""
    figure, panels = _rows(len(dipoles), len(_VIEWS))
    longest = max(np.linalg.norm(each.moments, axis=1).max() for each in dipoles.values())
    for row, (title, dipole) in zip(panels, dipoles.items(), strict=True):
        origin, count = np.divide(dipole.place.mm, 1000), len(dipole.moments)
        for axes, view in zip(row, _VIEWS, strict=True):
            plane = _draw_head(axes, head, view)
            drawn = axes.quiver(
                *np.tile(origin[plane], (count, 1)).T,
                *dipole.moments[:, plane].T,
                np.arange(count) * seconds / count,
                cmap="turbo",
                clim=(0, seconds),
                angles="xy",
                scale_units="xy",
                scale=(longest or 1.0) / _LONGEST_ARROW,
                width=0.006,
            )
        _label(row[0], f"{title}: {dipole.place.words}")
    figure.colorbar(drawn, _bar(figure), label="Time (s)")
    return figure


def _rows(count: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure, panels = grid(_ROW_INCHES * count + 0.1, count, columns, (0.2, 1.2, 0.2, 0.3))
    figure.subplots_adjust(hspace=0.32)
    return figure, panels


def _label(axes: Axes, text: str) -> None:
    top = axes.get_position(original=True).y1
    axes.figure.text(0.02, top, text + "\n", va="baseline", linespacing=0.7, size=9.5)


def _bar(figure: Figure) -> Axes:
    height = figure.get_figheight()
    return figure.add_axes((1 - 0.9 / WIDTH, 0.5 - 0.65 / height, 0.012, 1.3 / height))


def _draw_head(axes: Axes, head: Head, view: str) -> list[int]:
    plane, left, right = _VIEWS[view]
    centre, radius = fit_sphere(head.electrodes)
    x, y = centre[plane]
    brain = head.sites[:, plane]
    axes.add_patch(Polygon(brain[ConvexHull(brain).vertices], color=colour("page"), zorder=0))
    axes.add_patch(Circle((x, y), radius, fill=False, color=colour("text"), linewidth=0.8))
    if 1 in plane:
        nose = radius * np.array([[0.99, 1.13, 0.99], [-0.12, 0, 0.12]])
        outline = nose[:: 1 if plane[0] == 1 else -1] + centre[plane, None]
        axes.plot(*outline, color=colour("text"), linewidth=0.8)
    axes.plot(*head.electrodes[:, plane].T, ".", color=colour("disabled"), markersize=1.5)
    for side, text in ((-1, left), (1, right)):
        axes.text(x + side * radius, y + 0.85 * radius, text, ha="center", size=7)
    axes.text(x, y - 1.08 * radius, view, ha="center", va="top", size=8, color=colour("muted"))
    reach = 1.15 * radius
    axes.set(xlim=(x - reach, x + reach), ylim=(y - 1.05 * radius, y + reach), aspect="equal")
    axes.set_axis_off()
    return plane
