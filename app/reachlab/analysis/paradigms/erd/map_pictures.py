"""What the experimenter chooses from: the r² map, and the course of power at the chosen places."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from reachlab.analysis.figures import eeg
from reachlab.analysis.figures.style import CHANCE, grid, legend, picture
from reachlab.analysis.pages.blocks import Picture, colour
from reachlab.decoders.erd.mapping import ErdMap
from reachlab.decoders.erd.selection import Selection, band_text
from reachlab.decoders.erd.trainer import TrialEeg
from reachlab.signals.rsquared import BIN_NAMES, BINS, EPOCH_SECONDS, STEP_SECONDS, epoch_power
from reachlab.signals.setup.positions import flatten, placed

_FINE = [(float(low), low + 1.0) for low in range(5, 33)]
_SIGN = "r², negative where power falls"


def map_pictures(
    found: ErdMap, selection: Selection, trials: Sequence[TrialEeg], rejected: int
) -> Iterator[Picture]:
    yield Picture(
        "r² map",
        _matrix(found, selection),
        "How much of the power's variance imagery explains, against the reference before each "
        f"trial. Blue is desynchronisation, and the chosen cells are framed. {len(trials)} clean "
        f"trials; {rejected} rejected for muscle activity.",
    )
    places = placed(found.channels)
    if len(places) >= eeg.FEWEST_ON_SCALP:
        rows = [found.names.index(name) for name in places]
        strongest = found.r_squared.min(axis=0)
        strongest[[BINS.index(band) for band in selection.bands]] = -np.inf
        columns = sorted(np.argsort(strongest)[:5])
        chosen = set(zip(selection.channels, selection.bands, strict=True))
        yield Picture(
            "r² on the scalp",
            eeg.scalp(
                np.array([flatten(place) for place in places.values()]),
                {"Imagery": found.r_squared[np.ix_(rows, columns)]},
                signed=True,
                unit="Signed r²",
                titles=[BIN_NAMES[column] for column in columns],
                least=eeg.LEAST_R_SQUARED,
                marked={
                    "Imagery": np.array([[(n, BINS[c]) in chosen for c in columns] for n in places])
                },
            ),
            "The five bands with the strongest desynchronisation, seen from above with the nose "
            "at the top. Crosses are the chosen channels.",
        )
    yield Picture(
        "Power through a trial",
        _course(trials, [found.names.index(name) for name in selection.channels], selection),
        "Change from the reference, averaged over the trials. The imagery begins at 0 s. Each "
        "point is the middle of a 1 s window, so a change shows half a second early.",
    )


@picture
def _matrix(found: ErdMap, selection: Selection) -> Figure:
    names, top = found.names, max(eeg.LEAST_R_SQUARED, np.abs(found.r_squared).max())
    if len(places := placed(found.channels)) == len(names):
        names = sorted(names, key=lambda name: flatten(places[name]))
    values = found.r_squared[[found.names.index(name) for name in names]]
    figure, ((axes,),) = grid(3.1, 1, 1, (0.7, 0.35, 0.65, 0.1))
    edges = [BINS[0][0], *(high for _, high in BINS)]
    across = np.arange(len(names) + 1) - 0.5
    mesh = axes.pcolormesh(across, edges, values.T, cmap="RdBu_r", vmin=-top, vmax=top)
    for name, (low, high) in zip(selection.channels, selection.bands, strict=True):
        corner = (names.index(name) - 0.5, low)
        axes.add_patch(Rectangle(corner, 1, high - low, fill=False, linewidth=2, clip_on=False))
    axes.set_xticks(range(len(names)), [n[:10] for n in names], rotation=90 * (len(names) > 8))
    axes.set(yticks=edges, ylabel="Frequency (Hz)")
    figure.colorbar(mesh, label=_SIGN, fraction=0.08, pad=0.015)
    return figure


@picture
def _course(trials: Sequence[TrialEeg], columns: list[int], selection: Selection) -> Figure:
    go = np.median([trial.imagery_start / trial.sfreq for trial in trials])
    end = np.median([(len(trial.eeg) - trial.imagery_start) / trial.sfreq for trial in trials])
    seconds = np.arange(EPOCH_SECONDS / 2 - go, end - EPOCH_SECONDS / 2, STEP_SECONDS)
    bands, power, reference = [*_FINE, *selection.bands], [], []
    for trial in trials:
        own = epoch_power(trial.eeg[:, columns], trial.sfreq, bands)
        starts = trial.imagery_start + (seconds - EPOCH_SECONDS / 2) * trial.sfreq
        nearest = (starts / round(STEP_SECONDS * trial.sfreq)).round().astype(int)
        power.append(own[nearest.clip(0, len(own) - 1)])
        reference.append(own[: len(trial.reference)].mean(axis=0))
    change = 100 * (np.mean(power, axis=0) / np.mean(reference, axis=0).clip(min=1e-30) - 1)
    figure, (panels,) = grid(2.6, 1, 3, (0.55, 0.1, 0.45, 0.5), width_ratios=(1, 1.25, 1.1))
    figure.subplots_adjust(wspace=0.32)
    for index, (name, ink) in enumerate(zip(selection.channels, ("accent", "text"), strict=True)):
        mesh = panels[index].pcolormesh(
            seconds,
            np.mean(_FINE, axis=1),
            change[:, index, : len(_FINE)].T,
            cmap="RdBu_r",
            vmin=-80,
            vmax=80,
        )
        panels[index].set(title=name, ylabel="Frequency (Hz)" * (not index))
        label = f"{name}, {band_text(selection.bands[index])} Hz"
        panels[2].plot(seconds, change[:, index, len(_FINE) + index], colour(ink), label=label)
    figure.colorbar(mesh, ax=panels[1], format="%d%%")
    panels[2].axhline(0, **CHANCE)
    panels[2].set(title="The chosen bands")
    panels[2].yaxis.set_major_formatter(PercentFormatter(decimals=0))
    for axes in panels:
        axes.axvline(0, **CHANCE)
        axes.set_xlabel("Time (s)")
    legend(figure)
    return figure
