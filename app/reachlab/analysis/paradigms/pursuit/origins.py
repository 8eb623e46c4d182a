"""Where the activation patterns come from: their sLORETA images, and eight regions of interest."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import stats

from reachlab.analysis.figures.eeg import scalp
from reachlab.analysis.kinematics.preparation import Prepared
from reachlab.analysis.pages.blocks import Block, Picture, Text
from reachlab.analysis.paradigms.pursuit.patterns import SHUFFLES, Patterns, shuffle_p
from reachlab.analysis.paradigms.pursuit.trials import QUANTITIES
from reachlab.analysis.results import LEVEL
from reachlab.analysis.sources import (
    Head,
    Place,
    head_model,
    sloreta,
    sloreta_filters,
    source_picture,
)
from reachlab.analysis.sources.forward import fit_sphere
from reachlab.arrays import Floats, Ints
from reachlab.decoders.pls_kalman.chain import LAGS, ROW_RATE
from reachlab.errors import InputError
from reachlab.signals.setup.positions import flatten, placed, position_table

# A sphere has no gyri, so each region is the outer brain beneath an electrode.
REGIONS = {
    "Left fronto-central": "FC1",
    "Right fronto-central": "FC2",
    "Left sensorimotor": "C3",
    "Right sensorimotor": "C4",
    "Left superior parietal": "P1",
    "Right superior parietal": "P2",
    "Left dorsomedial occipital": "PO3",
    "Right dorsomedial occipital": "PO4",
}
_DEPTH, _REGION_METRES = 0.72, 0.02


@dataclass(frozen=True)
class Origins:
    p: dict[str, float] = field(default_factory=dict)
    """By quantity, of its pattern's strength against the shuffles', with FDR control."""
    places: dict[str, Place] = field(default_factory=dict)
    """The peak of each pattern that stands out."""
    ratios: tuple[tuple[float, ...], ...] = ()
    """By region and quantity: its activity over the shuffles' mean. `region_p` goes likewise."""
    region_p: tuple[tuple[float, ...], ...] = ()
    blocks: tuple[Block, ...] = ()


def find_origins(
    patterns: Patterns, decoded: Collection[str], prepared: Prepared, own_head: Path | None
) -> Origins:
    """Only the quantities that were `decoded` above chance can have a source."""
    p = dict(zip(QUANTITIES, stats.false_discovery_control(patterns.p).tolist(), strict=True))
    channels = prepared.electrodes.info.pick(prepared.channels).channels
    blocks: list[Block] = []
    if len(points := placed(channels)) > 2:
        rows = [prepared.channels.index(name) for name in points]
        blocks.append(_scalp(patterns.real[:, rows], np.array([*map(flatten, points.values())])))
    try:
        if prepared.data.derivation and prepared.data.derivation.scheme == "laplacian":
            raise InputError("A Laplacian gives no potentials. Use the average reference.")
        head = head_model(channels, own_head)
    except InputError as error:
        return Origins(p, blocks=(*blocks, Text(f"No source was located. {error}")))
    noise = _noise(prepared)
    images = {
        name: sloreta(head, pattern, noise)
        for name, pattern in zip(QUANTITIES, patterns.real, strict=True)
        if name in decoded and p[name] < LEVEL
    }
    if images:
        caption = (
            f"In {head.description}, over all lags and both axes. A quantity is shown if it was "
            f"decoded, and its pattern is stronger than those of {SHUFFLES} shuffles. sLORETA "
            "blurs, and its peak between several sources is a compromise."
        )
        blocks.append(Picture("Sources", source_picture(head, images), caption))
    else:
        blocks.append(
            Text("No quantity stands out from shuffled trials, so none is given a source.")
        )
    filters = sloreta_filters(head, noise)
    every = np.concatenate([patterns.real[None], patterns.shuffled])[:, :, list(head.rows)]
    activity = np.stack(
        [_activity(filters[_beneath(head, at)], every) for at in REGIONS.values()], 1
    )
    region_p = shuffle_p(activity[0], activity[1:])
    adjusted = stats.false_discovery_control(region_p, axis=None).reshape(region_p.shape)
    ratios = activity[0] / np.maximum(activity[1:].mean(axis=0), 1e-30)
    return Origins(
        p,
        {name: image.place for name, image in images.items()},
        tuple(map(tuple, ratios.tolist())),
        tuple(map(tuple, adjusted.tolist())),
        tuple(blocks),
    )


def _scalp(real: Floats, points: Floats) -> Picture:
    maps = {
        f"{name}, {axis}": pattern[:, ::-1, index]
        for name, pattern in zip(QUANTITIES, real, strict=True)
        for index, axis in enumerate("xy")
    }
    lags = [f"−{1000 * lag // ROW_RATE} ms" if lag else "Now" for lag in reversed(range(LAGS))]
    return Picture(
        "Activation patterns",
        scalp(points, maps, True, "µV", lags, least=0.1),
        "The filtered EEG that goes with one standard deviation of each quantity, at each time "
        "before it, in the runs without EEG control. A pattern at the forehead is the eyes'.",
    )


def _noise(prepared: Prepared) -> Floats | None:
    """The corrected resting EEG of the eye runs, if they hold every channel."""
    eyes = prepared.electrodes.eyes
    if eyes is None or not set(prepared.channels) <= set(eyes.electrodes):
        return None
    rows = [eyes.electrodes.index(name) for name in prepared.channels]
    return eyes.noise[np.ix_(rows, rows)]


def _beneath(head: Head, electrode: str) -> Ints:
    centre, radius = fit_sphere(head.electrodes)
    towards = np.array(position_table("10-05")[electrode]) - centre
    middle = centre + _DEPTH * radius * towards / np.linalg.norm(towards)
    apart = np.linalg.norm(head.sites - middle, axis=1)
    return np.flatnonzero(apart <= max(_REGION_METRES, apart.min()))


def _activity(filters: Floats, patterns: Floats) -> Floats:
    """The root mean square current over a region's sites, the lags and the axes."""
    weights = np.einsum("sic,sid->cd", filters, filters) / len(filters)
    flat = patterns.reshape(*patterns.shape[:3], -1)
    return np.sqrt((weights @ flat * flat).sum(axis=-2).mean(axis=-1))
