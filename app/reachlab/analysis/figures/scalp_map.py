"""One map of the scalp, for a panel of any figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from reachlab.analysis.pages.blocks import colour
from reachlab.arrays import Floats
from reachlab.signals.setup.positions import flatten, placed
from reachlab.signals.stream import Channel

_PIXELS = 120
# In head radii. Nothing is drawn further than this from an electrode.
_REACH = 0.42


class ScalpMap:
    def __init__(self, points: Floats) -> None:
        """`points` are (n_electrodes, 2), as `flatten` gives them."""
        self._points = points
        self._radius = radius = max(1.0, float(np.linalg.norm(points, axis=1).max()) + 0.05)
        side = np.linspace(-radius, radius, _PIXELS)
        pixels = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
        self._hidden = (cdist(pixels, points).min(axis=1) > _REACH) | (np.hypot(*pixels.T) > radius)
        # How much of each electrode each pixel takes. The smoothing lets two share a place.
        spline = RBFInterpolator(points, np.eye(len(points)), kernel="linear", smoothing=1e-3)
        self._spread = spline(pixels)

    @classmethod
    def of(cls, channels: Sequence[Channel]) -> "ScalpMap":
        """For channels that all have a position."""
        return cls(np.array([flatten(place) for place in placed(channels).values()]))

    def draw(
        self, axes: Axes, values: Floats, top: float | None = None, signed: bool = True
    ) -> AxesImage:
        """The scale reaches `top`, or else the largest of `values`."""
        radius, top = self._radius, top or float(np.abs(values).max()) or 1.0
        image = axes.imshow(
            np.where(self._hidden, np.nan, self._spread @ values).reshape(_PIXELS, _PIXELS),
            "RdBu_r" if signed else "YlOrRd",
            vmin=-top * signed,
            vmax=top,
            origin="lower",
            extent=(-radius, radius, -radius, radius),
        )
        axes.add_patch(Circle((0, 0), 1, fill=False, color=colour("text"), linewidth=0.8))
        axes.plot([-0.12, 0, 0.12], [0.99, 1.13, 0.99], color=colour("text"), linewidth=0.8)
        axes.plot(*self._points.T, ".", color=colour("text"), markersize=1.5)
        axes.set(xlim=(-radius - 0.05, radius + 0.05), ylim=(-radius - 0.05, radius + 0.15))
        axes.set_axis_off()
        return image
