"""The tabs of a circles session's page."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from reachlab.analysis.figures.scalp_map import ScalpMap
from reachlab.analysis.kinematics.blocks import correlation_table
from reachlab.analysis.pages.blocks import Block, Picture, Table, Text
from reachlab.analysis.paradigms.circles import figures, rejection
from reachlab.analysis.paradigms.circles.analysis import Analysis
from reachlab.analysis.paradigms.circles.comodulation import cycle_power, heading, spectrogram
from reachlab.analysis.paradigms.circles.maps import change_maps, cycle_maps, hertz, map_places
from reachlab.analysis.paradigms.circles.potentials import rotation
from reachlab.analysis.paradigms.circles.reading import Recorded, usable
from reachlab.analysis.paradigms.circles.trials import RESTLESS, UNTRACKED, WARPED
from reachlab.analysis.results import LEVEL
from reachlab.analysis.sources import Head, dipole_picture, source_picture
from reachlab.decoders.spoc.filters import BANDS

_LEVELS = {
    "fitted": "Mean cycle, as published",
    "averaged": "Mean cycle, held out",
    "single": "Single trials, held out",
}
_NO_SOURCE = "No source is shown, since noise would have one too."


def cycle_blocks(recorded: Recorded) -> Iterator[Block]:
    counts = [
        Counter(reason for trial in trials for reason in trial.reasons)
        for trials in (recorded.moves, recorded.rests)
    ]
    rows = [
        ("Trials", len(recorded.moves), len(recorded.rests)),
        ("Cycles cut", *(each.total() for each in counts)),
        *(
            (f"Rejected: {reason}", *(each[reason] for each in counts))
            for reason in (UNTRACKED, WARPED, RESTLESS, *rejection.REASONS)
        ),
        ("Cycles kept", *(each[""] for each in counts)),
    ]
    yield Table(
        "What was kept",
        ("", "Circling", "Resting"),
        tuple(tuple(map(str, row)) for row in rows),
        "A cycle counts under the first rule that it breaks. Rest is cut into pieces as long as a "
        "cycle should be.",
    )
    yield from map(Text, (*refusals(recorded), recorded.cleaning))
    if moves := usable(recorded.moves):
        caption = "The kept cycles, each quarter in its colour. The first begins at the top."
        yield Picture("The hand's circles", figures.circles(moves), caption)


def refusals(recorded: Recorded) -> list[str]:
    counts = Counter(trial.refusal for trial in recorded.moves if trial.refusal)
    total = len(recorded.moves)
    return [f"{n} of {total} circling trials gave no cycle: {why}." for why, n in counts.items()]


def spoc_blocks(analysis: Analysis, head: Head | None) -> Iterator[Block]:
    band, moves = analysis.band, analysis.moves
    yield correlation_table(
        "Power against the hand's direction, in single held-out trials",
        {hertz(each): analysis.compare(each) for each in BANDS},
    )
    yield correlation_table(
        f"What averaging adds, at {hertz(band)}",
        {title: analysis.compare(band, level) for level, title in _LEVELS.items()},
    )
    yield Text(
        "The published figure fits its filter to the very cycles that it then averages. Its "
        "shuffled level shows how much of that comes from the fitting alone.",
        "small",
    )
    found, (rows, points) = analysis.spoc[band], map_places(analysis.recorded.channels)
    moving = spectrogram(moves, found.filters)
    baseline = spectrogram(analysis.rests, found.filters) if analysis.rests else moving
    png = figures.components(
        ScalpMap(points) if rows else None,
        found.patterns[rows],
        cycle_power(moves, band, found.filters),
        heading(moves) * found.signs,
        10 * np.log10(moving / baseline.mean(axis=-1, keepdims=True)),
        band,
        analysis.recorded.settings.cycle_seconds,
    )
    ways = ["rises" if sign > 0 else "falls" for sign in found.signs]
    yield Picture(
        f"The components at {hertz(band)}",
        png,
        f"D1 is the hand's direction in the first quarter, and its power {ways[0]} with "
        f"it; D2 is that in the second, and its power {ways[1]}. They are fitted to all trials, so "
        "these curves flatter." + " Without rest, the baseline is the mean." * (not analysis.rests),
    )
    if not analysis.compare(band)[0].above_chance:
        yield Text(_NO_SOURCE)
    elif head is not None:
        png = source_picture(head, {hertz(band): analysis.source(head)})
        yield Picture("Their source", png, f"sLORETA of both patterns, in {head.description}.")


def potential_blocks(analysis: Analysis, head: Head | None) -> Iterator[Block]:
    seconds, mean = analysis.recorded.settings.cycle_seconds, analysis.cycles.mean(axis=0)
    yield correlation_table(
        "Slow potentials against the hand's place on the circle",
        {"Single cycles, held out": analysis.potentials},
    )
    yield from cycle_maps(analysis.recorded.channels, mean.T, seconds)
    png = figures.mean_cycle(mean, [each.name for each in analysis.recorded.channels], seconds)
    yield Picture("The mean cycle", png, f"Of {len(analysis.cycles)} time-warped cycles.")
    if not analysis.potentials[0].above_chance:
        yield Text(_NO_SOURCE)
    elif head is not None:
        yield from _dipole_blocks(analysis, head)


def spectrum_blocks(analysis: Analysis) -> Iterator[Block]:
    contrast, channels = analysis.contrast, analysis.recorded.channels
    if contrast is None:
        yield Text("There are too few clean trials of rest to compare the movement with.")
        return
    yield from change_maps(channels, contrast.change, contrast.bands, contrast.p < LEVEL)
    yield Picture(
        "Spectra",
        figures.spectra(contrast, [each.name for each in channels]),
        "Welch's method on the kept cycles, without warping. The curves are of the electrode whose "
        "power falls most.",
    )


def _dipole_blocks(analysis: Analysis, head: Head) -> Iterator[Block]:
    dipoles = analysis.dipoles(head)
    yield Picture(
        "The regional dipole",
        dipole_picture(head, dipoles, analysis.recorded.settings.cycle_seconds),
        f"One place in {head.description}, with an arrow for each moment of the cycle. The place "
        "is the centre of all that follows the circle, and need not be any one source. Only the "
        "mean cycle should turn evenly.",
    )
    rows = []
    for name, dipole in dipoles.items():
        size, (even, axis) = np.linalg.norm(dipole.moments, axis=1).mean(), rotation(dipole.moments)
        rows.append((name, f"{size:.0f} nAm", f"{dipole.explained:.0%}", f"{even:.0%}", axis))
    yield Table(
        "Its rotation",
        ("", "Mean moment", "Explains", "One even turn", "Axis points to the"),
        tuple(rows),
        "The axis follows the right-hand rule.",
    )
