"""The pictures of a pursuit session's movement."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reachlab.analysis.figures.style import AXES, CHANCE, PATHS, grid, legend, picture
from reachlab.analysis.pages.blocks import colour
from reachlab.analysis.paradigms.pursuit.measures import Condition
from reachlab.analysis.paradigms.pursuit.trials import QUANTITIES, Snake
from reachlab.decoders.pls_kalman.chain import ROW_RATE


@picture
def by_share(conditions: Mapping[int, Condition]) -> Figure:
    figure, panels = grid(2.7, 1, len(QUANTITIES), (0.6, 0.15, 0.5, 0.6), sharey=True)
    for axes, name in zip(panels[0], QUANTITIES, strict=True):
        found = {s: c.quantities[name] for s, c in conditions.items() if name in c.quantities}
        lines: dict[str, tuple[list[Any], dict[str, Any]]] = {
            "Decoded": ([d.result.overall for d in found.values()], PATHS["predicted"]),
            "Shuffled, 95%": ([d.result.limit for d in found.values()], CHANCE),
            "Eyes alone": ([d.eyes and d.eyes.overall for d in found.values()], PATHS["target"]),
            "Eyes alone, corrected": (
                [d.corrected_eyes and d.corrected_eyes.overall for d in found.values()],
                PATHS["displayed"] | {"linestyle": "-", "linewidth": 1.2},
            ),
        }
        for label, (values, style) in lines.items():
            if values and None not in values:
                axes.plot(list(found), values, marker="o", markersize=3.5, label=label, **style)
        axes.set(title=name, xticks=list(conditions), xlabel="Control from the EEG (%)")
    panels[0, 0].set(ylabel="r", ylim=(min(-0.05, panels[0, 0].get_ylim()[0]), 1))
    legend(figure)
    return figure


@picture
def paths(snakes: Sequence[Snake]) -> Figure:
    height = 0.9 + 1.05 * len(snakes)
    figure, panels = grid(height, len(snakes), 2, (0.8, 0.15, 0.5, 0.55), sharex=True, sharey=True)
    plain = {"color": colour("line_strong"), "linewidth": 0.8}
    for row, snake in zip(panels, snakes, strict=True):
        seconds = np.arange(len(snake.measured)) / ROW_RATE
        lines = {
            "Regression alone": (snake.regressed, plain),
            "Hand": (snake.measured, {"color": colour("text"), "linewidth": 1}),
            "Decoded": (snake.decoded, PATHS["predicted"] | {"linewidth": 1.4}),
        }
        for axis, axes in enumerate(row):
            for label, (movement, style) in lines.items():
                axes.plot(seconds, 100 * movement[:, axis, 0], label=label, **style)
        row[0].set_ylabel(f"{snake.share}% EEG\ncm")
    for axis in range(2):
        panels[0, axis].set_title(AXES[axis])
        panels[-1, axis].set_xlabel("Time (s)")
    legend(figure)
    return figure


@picture
def dependence(snakes: Sequence[Snake]) -> Figure:
    """The hand's own quantities against each other, up to a second apart."""
    gap = np.full((ROW_RATE, 2, 3), np.nan)
    joined = np.concatenate([part for snake in snakes for part in (snake.measured, gap)])
    scaled = np.nan_to_num(joined - np.nanmean(joined, axis=0))
    scaled /= np.maximum(np.linalg.norm(scaled, axis=0), 1e-30)
    lags = np.arange(-ROW_RATE, ROW_RATE + 1)
    curves = np.array([np.tensordot(scaled, np.roll(scaled, -lag, axis=0), (0, 0)) for lag in lags])
    figure, panels = grid(2.5, 1, len(QUANTITIES), (0.6, 0.15, 0.5, 0.6), sharey=True)
    for first, axes in enumerate(panels[0]):
        for second, ink in enumerate(("text", "predicted", "displayed")):
            curve = (curves[:, 0, first, 0, second] + curves[:, 1, first, 1, second]) / 2
            axes.plot(lags / ROW_RATE, curve, color=colour(ink), label=QUANTITIES[second])
        across = np.abs(curves[:, [0, 1], first, [1, 0]]).max(axis=(1, 2))
        axes.plot(lags / ROW_RATE, across, label="The other axis, at most", **CHANCE)
        axes.set(title=f"Against {QUANTITIES[first].lower()}", xlabel="Later by (s)")
    panels[0, 0].set(ylabel="r", ylim=(-1.05, 1.05))
    legend(figure)
    return figure
