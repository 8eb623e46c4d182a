"""The comparison's pictures and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.eeg import scalp
from reachlab.analysis.figures.style import CHANCE, grid, legend, picture
from reachlab.analysis.figures.velocity import velocities
from reachlab.analysis.kinematics.blocks import correlation_table, r_cell
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table, Text, colour
from reachlab.analysis.paradigms.block_reaches.comparison import KindResult
from reachlab.analysis.paradigms.block_reaches.features import BANDS, MODELS, band_title
from reachlab.analysis.paradigms.block_reaches.maps import Contributions, contributions
from reachlab.analysis.paradigms.block_reaches.outcome import Outcome
from reachlab.arrays import Vector
from reachlab.signals.setup.positions import flatten

_COLOURS = dict(zip(MODELS, ("line_strong", "predicted"), strict=True))
_TITLES = [band_title(band).replace(", ", "\n") for band in range(len(BANDS))]
_FEWEST_PLACED = 4
_LEAST_R = 0.3


def sections(outcome: Outcome) -> tuple[Section, ...]:
    rows = list(product(outcome.kinds, MODELS))
    maps = {row: contributions(outcome.by_fold(*row)) for row in rows}
    return (
        Section("Bands", tuple(_bands(outcome))),
        Section("Movement", tuple(_movement(outcome.kinds))),
        Section("Scalp", (scalp_block(maps, outcome.channels, outcome.places), _choices(outcome))),
    )


def bars_block(sessions: Sequence[Mapping[str, KindResult]]) -> Picture:
    caption = (
        "The held-out r of the hand's velocity. The black mark on each bar is its shuffled level, "
        "which knows the timing of the tones but not the target."
    )
    mean = " Each is the mean over the sessions." * (len(sessions) > 1)
    return Picture("Potentials against band power", _bars(sessions), caption + mean)


def scalp_block(
    maps: Mapping[tuple[str, str], Contributions],
    channels: Sequence[str],
    places: Mapping[str, Vector],
) -> Block:
    known = [index for index, name in enumerate(channels) if name in places]
    if len(known) < _FEWEST_PLACED:
        return Text("Too few electrodes have a known position for a map. Choose the cap.")
    named = {f"{kind.capitalize()}\n{model.lower()}": each for (kind, model), each in maps.items()}
    png = scalp(
        np.array([flatten(places[channels[index]]) for index in known]),
        {name: each.r[known].clip(min=0) for name, each in named.items()},
        False,
        "r of one channel",
        ["{:g}–{:g} Hz".format(*band) for band in BANDS.values()],
        _LEAST_R,
        {name: each.significant[known] for name, each in named.items()},
    )
    caption = (
        "The held-out r of each channel on its own. A cross marks those above both zero and the "
        "mean of all channels, with the false discovery rate of each row held to 5%."
    )
    return Picture("Where the movement can be read", png, caption)


def _bands(outcome: Outcome) -> list[Block]:
    kinds = outcome.kinds
    chosen = {
        f"{kind.capitalize()}, {model.lower()}": (result.models[model], result.eyes)
        for kind, result in kinds.items()
        for model in MODELS
    }
    blocks: list[Block] = [
        bars_block([kinds]),
        correlation_table(
            "With the band chosen in the inner folds",
            {name: (model.correlation, eyes) for name, (model, eyes) in chosen.items()},
            by_axis=True,
        ),
        replace(
            correlation_table(
                "Against shuffles that are shifted in time too",
                {name: (model.shifted, eyes) for name, (model, eyes) in chosen.items()},
            ),
            caption="An easier test, which any response to the tones or to moving at all can pass. "
            "It shows that the timing was read, and not the target.",
        ),
        Text(outcome.cleaning, "small"),
    ]
    return blocks


def _movement(kinds: Mapping[str, KindResult]) -> list[Block]:
    blocks: list[Block] = []
    for (kind, result), model in product(kinds.items(), reversed(MODELS)):
        cycles = result.models[model].mean_cycles
        measured, predicted = np.concatenate(list(cycles.values()), axis=1)
        length = len(measured) // len(cycles)
        starts = {index * length: f"Target {name}" for index, name in enumerate(cycles)}
        caption = (
            "The mean held-out cycle to each target. Averaging flatters: r is for single ones."
        )
        title = f"{kind.capitalize()}, from {model.lower()}"
        blocks.append(Picture(title, velocities(measured, predicted, starts), caption))
    return blocks


def _choices(outcome: Outcome) -> Table:
    rows = tuple(
        (
            f"{kind.capitalize()}, {model.lower()}",
            band_title(index),
            f"{band.correlation.overall:z.2f}",
            f"{band.correlation.chance:z.2f}",
            r_cell(result.eyes.overall if result.eyes else None),
            f"{band.embedding:g} × {1000 * band.lag_seconds:g} ms",
            ", ".join(band.channels),
        )
        for (kind, result), model in product(outcome.kinds.items(), MODELS)
        for index, band in enumerate(result.models[model].bands)
    )
    headings = ("", "Band", "r", "Shuffled", "Eyes alone", "Embedding × lag", "Chosen most often")
    return Table("What the search chose", headings, rows, "Embedding and lag are medians.")


@picture
def _bars(sessions: Sequence[Mapping[str, KindResult]]) -> Figure:
    kinds = list(dict.fromkeys(kind for session in sessions for kind in session))
    figure, panels = grid(3.0, 1, len(kinds), (0.65, 0.1, 0.5, 0.55), sharey=True)
    figure.subplots_adjust(wspace=0.05)
    for axes, kind in zip(panels[0], kinds, strict=True):
        results = [session[kind] for session in sessions if kind in session]
        for offset, (model, token) in zip((-0.2, 0.2), _COLOURS.items(), strict=True):
            found = [[band.correlation for band in each.models[model].bands] for each in results]
            r, chance = np.mean([[(c.overall, c.chance) for c in own] for own in found], axis=0).T
            at = np.arange(len(BANDS)) + offset
            axes.bar(at, r, 0.38, color=colour(token), label=model)
            axes.hlines(chance, at - 0.19, at + 0.19, color=colour("text"), label="Shuffled")
        if eyes := [each.eyes.overall for each in results if each.eyes]:
            axes.axhline(np.mean(eyes), label="Eyes alone", **CHANCE)
        axes.set_xticks(range(len(BANDS)), _TITLES)
        axes.set_title(kind.capitalize(), loc="left")
    panels[0, 0].set(ylabel="r", ylim=(min(-0.05, panels[0, 0].get_ylim()[0]), 1))
    legend(figure)
    return figure
