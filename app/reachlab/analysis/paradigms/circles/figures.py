"""The pictures of a circles session."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.scalp_map import ScalpMap
from reachlab.analysis.figures.style import CHANCE, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.paradigms.circles.comodulation import DIRECTIONS, SPECTROGRAM_HZ
from reachlab.analysis.paradigms.circles.cycles import QUARTERS
from reachlab.analysis.paradigms.circles.spectra import Contrast
from reachlab.analysis.paradigms.circles.trials import POINTS, CutTrial
from reachlab.arrays import Floats
from reachlab.signals.filters import Band

_QUARTER_COLOURS = ("accent", "predicted", "fair", "simulated")
_MOST_PATHS, _MOST_NAMES = 150, 32
# A scale that shrank to fit the data would make noise look like a finding.
_LEAST_DECIBELS = 3.0


@picture
def circles(trials: Sequence[CutTrial]) -> Figure:
    figure, ((front, above, warping),) = grid(2.7, 1, 3, (0.7, 0.2, 0.5, 0.3))
    figure.subplots_adjust(wspace=0.35)
    paths = 100 * np.concatenate([trial.hand for trial in trials])
    quarters = paths[:: -(-len(paths) // _MOST_PATHS)].reshape(-1, QUARTERS, POINTS // QUARTERS, 3)
    for axes, upwards, name in ((front, 1, "Up (cm)"), (above, 2, "Away (cm)")):
        for index, ink in enumerate(_QUARTER_COLOURS):
            own = quarters[:, index, ::3].T
            axes.plot(own[0], own[upwards], color=colour(ink), linewidth=0.5, alpha=0.5)
        axes.set(xlabel="Right (cm)", ylabel=name)
        axes.set_aspect("equal", "datalim")
    front.set_title("As the participant sees it")
    above.set_title("From above")
    ratios = np.concatenate([trial.ratios for trial in trials])
    boxes = warping.boxplot(ratios, patch_artist=True, medianprops={"color": "white"}, sym=".")
    for box, ink in zip(boxes["boxes"], _QUARTER_COLOURS, strict=True):
        box.set(facecolor=colour(ink), linewidth=0)
    warping.axhline(1, **CHANCE)
    warping.set(title="Time asked for, over time taken", xlabel="Quarter")
    return figure


@picture
def mean_cycle(microvolts: Floats, names: Sequence[str], seconds: float) -> Figure:
    """(n_steps, n_channels)."""
    figure, ((axes,),) = grid(3.4, 1, 1, (0.8, 0.6, 0.45, 0.1))
    top = float(np.abs(microvolts).max())
    extent = (0, seconds, len(names) - 0.5, -0.5)
    image = axes.imshow(microvolts.T, "RdBu_r", vmin=-top, vmax=top, aspect="auto", extent=extent)
    every = -(-len(names) // _MOST_NAMES)
    axes.set_yticks(range(0, len(names), every), [name[:8] for name in names[::every]], size=6)
    axes.set_xlabel("Time from the top of the circle (s)")
    figure.colorbar(image, label="µV", fraction=0.03, pad=0.02)
    return figure


@picture
def spectra(contrast: Contrast, names: Sequence[str]) -> Figure:
    figure, ((both, every),) = grid(3.2, 1, 2, (0.7, 0.55, 0.45, 0.45))
    channel, _ = contrast.deepest
    shown = (contrast.freqs > 0) & (contrast.freqs <= 45)
    freqs = contrast.freqs[shown]
    both.plot(freqs, contrast.resting[shown, channel], color=colour("offline"), label="Resting")
    both.plot(freqs, contrast.moving[shown, channel], color=colour("predicted"), label="Circling")
    both.set(title=names[channel], xlabel="Frequency (Hz)", ylabel="Power (dB of µV²/Hz)")
    change = (contrast.moving - contrast.resting)[shown].T
    top = max(_LEAST_DECIBELS, float(np.abs(change).max()))
    image = every.pcolormesh(freqs, range(len(names)), change, cmap="RdBu_r", vmin=-top, vmax=top)
    step = -(-len(names) // _MOST_NAMES)
    every.set_yticks(range(0, len(names), step), [name[:8] for name in names[::step]], size=5)
    every.invert_yaxis()
    every.set(title="Circling less resting", xlabel="Frequency (Hz)")
    figure.colorbar(image, label="dB", fraction=0.05, pad=0.03)
    legend(figure)
    return figure


@picture
def components(
    scalp: ScalpMap | None,
    patterns: Floats,
    power: Floats,
    heading: Floats,
    decibels: Floats,
    band: Band,
    seconds: float,
) -> Figure:
    """A row for each direction. `power` is each cycle's, and `decibels` the spectrogram."""
    figure, panels = grid(4.0, len(DIRECTIONS), 4, (0.2, 0.6, 0.5, 0.5))
    figure.subplots_adjust(wspace=0.42, hspace=0.25)
    times = (np.arange(POINTS) + 0.5) * seconds / POINTS
    top = max(_LEAST_DECIBELS, float(np.abs(decibels).max()))
    for index, (head, every, mean, spectrum) in enumerate(panels):
        head.set_axis_off()
        head.text(0, 1, DIRECTIONS[index], transform=head.transAxes, va="top", weight="bold")
        if scalp is not None:
            scalp.draw(head, patterns[:, index])
        extent = (0, seconds, len(power), 0)
        every.imshow(power[..., index], "YlOrRd", vmin=0, vmax=3, aspect="auto", extent=extent)
        every.set_ylabel("Cycle")
        mean.plot(times, power[..., index].mean(axis=0), color=colour("accent"), label="Power")
        scaled = 1 + heading[:, index] / 2
        mean.plot(times, scaled, "--", color=colour("predicted"), label="The hand's direction")
        mean.set(xlim=(0, seconds), ylim=(0, None))
        image = spectrum.pcolormesh(
            times, SPECTROGRAM_HZ, decibels[index], cmap="RdBu_r", vmin=-top, vmax=top
        )
        spectrum.hlines(band, 0, seconds, colour("text"), ":", linewidth=0.8)
        spectrum.set_ylabel("Hz")
    titles = ("Pattern", "Each cycle's power", "Mean power", "Against rest (dB)")
    for first, last, title in zip(panels[0], panels[-1], titles, strict=True):
        first.set_title(title)
        last.set_xlabel("Time (s)")
    figure.colorbar(image, figure.add_axes((0.945, 0.35, 0.01, 0.3)))
    legend(figure)
    return figure
