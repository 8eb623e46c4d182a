"""A position in the head, in millimetres and in words."""

import re
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.sources.forward import fit_sphere
from reachlab.analysis.sources.head import Head
from reachlab.arrays import Floats, Vector
from reachlab.signals.setup.positions import angles_between, position_table

_MIDLINE_MM = 8
# Of the head's radius. Nearer the centre, a direction says little about the region.
_DEEP = 0.3
_REGIONS = {
    "Fp": "prefrontal",
    "AF": "prefrontal",
    "F": "frontal",
    "FC": "fronto-central",
    "FT": "fronto-temporal",
    "C": "central",
    "T": "temporal",
    "CP": "centro-parietal",
    "TP": "temporo-parietal",
    "P": "parietal",
    "PO": "parieto-occipital",
    "O": "occipital",
}


@dataclass(frozen=True)
class Place:
    mm: Vector
    """x right, y to the nose, z up, from the point between the ears."""
    side: str
    """`left`, `right` or `midline`."""
    region: str
    """The part of the scalp above it, or `deep`. It names no structure of the brain."""
    electrode: str
    """The nearest one, `distance_mm` away."""
    distance_mm: float

    @property
    def words(self) -> str:
        x, y, z = (f"{round(each):d}".replace("-", "−") for each in self.mm)
        near = f"{self.distance_mm:.0f} mm from {self.electrode}"
        return f"{self.side} {self.region}, {near} (x {x}, y {y}, z {z} mm)"


def place_of(head: Head, position: Floats) -> Place:
    x, y, z = (1000 * position).round(1).tolist()
    side = "midline" if abs(x) < _MIDLINE_MM else "left" if x < 0 else "right"
    centre, radius = fit_sphere(head.electrodes)
    marks = [
        (_REGIONS[row[1]], place)
        for name, place in position_table("10-05").items()
        if (row := re.fullmatch(r"(\D+?)(z|\d+)", name)) and row[1] in _REGIONS
    ]
    region, _ = marks[int(angles_between([(x, y, z)], [place for _, place in marks]).argmin())]
    if np.linalg.norm(position - centre) < _DEEP * radius:
        region = "deep"
    distances = 1000 * np.linalg.norm(head.electrodes - position, axis=1)
    nearest = head.channels[int(distances.argmin())].name
    return Place((x, y, z), side, region, nearest, round(float(distances.min()), 1))
