"""MNE's forward solution, and the sphere that serves when the user has no model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reachlab.arrays import Floats
from reachlab.signals.setup.positions import HEAD_RADIUS, directions, placed
from reachlab.signals.stream import Channel

GRID_MM = 7.0
# Brain, skull and scalp: radii as parts of the head's, and conductivities in S/m.
_RADII, _CONDUCTIVITIES = (0.88, 0.93, 1.0), (0.33, 0.0042, 0.33)
# Of the radius, below the centre. Under that lie the jaw and the neck.
_LOWEST = 0.45
_HEAD_RADII = (0.06, 0.125)
# Metres by which a real head may depart from its sphere, as a root mean square.
_ROUNDNESS = 0.012


@dataclass(frozen=True)
class Forward:
    electrodes: Floats
    sites: Floats
    gain: Floats
    """(n_electrodes, 3 * n_sites), in volts for each ampere metre."""


def sphere_forward(channels: Sequence[Channel]) -> Forward:
    import mne

    points = np.array(list(placed(channels).values()))
    centre, radius = fit_sphere(points)
    electrodes = centre + radius * directions((points - centre).tolist())
    with mne.use_log_level("error"):
        sphere = mne.make_sphere_model(centre, radius, None, _RADII, _CONDUCTIVITIES)
        space = mne.setup_volume_source_space(pos=GRID_MM, sphere=sphere, mindist=4.0, exclude=1.0)
        whole = solve(electrodes, space, sphere, None)
    brain = whole.sites[:, 2] > centre[2] - _LOWEST * radius
    return Forward(electrodes, whole.sites[brain], whole.gain[:, np.repeat(brain, 3)])


def fit_sphere(points: Floats) -> tuple[Floats, float]:
    """The centre and radius that fit the electrodes; the standard head's if they fit no head."""
    design = np.column_stack([2 * points, np.ones(len(points))])
    fit, _, rank, _ = np.linalg.lstsq(design, (points**2).sum(axis=1), rcond=1e-6)
    distances = np.linalg.norm(points - fit[:3], axis=1)
    radius = float(distances.mean())
    if rank == 4 and _HEAD_RADII[0] < radius < _HEAD_RADII[1] and distances.std() < _ROUNDNESS:
        return fit[:3].round(4), radius
    return np.zeros(3), HEAD_RADIUS


def solve(electrodes: Floats, space: Any, conductor: Any, head_to_mri: Any) -> Forward:
    import mne

    info = mne.create_info(len(electrodes), 100.0, "eeg")
    places = dict(zip(info.ch_names, electrodes, strict=True))
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    solution = mne.make_forward_solution(info, head_to_mri, space, conductor, meg=False)
    return Forward(electrodes, solution["source_rr"], solution["sol"]["data"])
