"""The tables of a pursuit session, and of several."""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np
from scipy import stats

from reachlab.analysis.kinematics.blocks import r_cell
from reachlab.analysis.pages.blocks import Table
from reachlab.analysis.paradigms.pursuit.measures import Condition, Decoding
from reachlab.analysis.paradigms.pursuit.origins import REGIONS, Origins
from reachlab.analysis.paradigms.pursuit.trials import QUANTITIES
from reachlab.analysis.results import LEVEL, p_text
from reachlab.analysis.review.statistics import wilcoxon
from reachlab.arrays import Floats

_UNKNOWN = "–"


def step_name(share: int) -> str:
    return f"{share}% EEG"


def filter_table(rows: Mapping[str, Sequence[Decoding]], unit: str = "") -> Table:
    """Each row has a decoding for each `unit`, or without one a single session's."""
    cells, tested = {}, {}
    for name, every in rows.items():
        found = [(d, d.without_filter) for d in every if d.without_filter is not None]
        if not found:
            continue
        gains = [d.result.overall - plain for d, plain in found]
        if (p := wilcoxon(gains if unit else found[0][0].filter_gains)) is not None:
            tested[name] = p
        columns = (
            [plain for _, plain in found],
            [d.result.overall for d, _ in found],
            [d.result.limit for d, _ in found],
            [d.eyes.overall for d, _ in found if d.eyes],
        )
        means = (r_cell(fmean(column) if column else None) for column in columns)
        cells[name] = (name, *means, f"{fmean(gains):+z.3f}")
    adjusted = dict(zip(tested, stats.false_discovery_control([*tested.values()]), strict=True))
    return Table(
        "What the Kalman filter adds",
        ("", "Without it", "With it", "Shuffled, 95%", "Eyes alone", "Gain", "Against no gain"),
        tuple(
            (*own, p_text(adjusted[name]) if name in adjusted else "too few to test")
            for name, own in cells.items()
        ),
        f"Correlations. Wilcoxon's signed-rank test over {unit or 'snakes'}, with FDR control.",
    )


def size_table(conditions: Mapping[int, Condition]) -> Table:
    return Table(
        "The size of the movement",
        ("", "Hand", "Decoded", "Without amplitude correction"),
        tuple(
            (step_name(share), *(_UNKNOWN if s is None else f"{100 * s:.1f} cm" for s in own.sizes))
            for share, own in conditions.items()
        ),
        "Root mean square distance from the centre. Regression shrinks what it is unsure of. The "
        "correction restores the size, noise included, and changes no axis's correlation.",
    )


def region_table(ratios: Floats, p: Floats, test: str) -> Table:
    return Table(
        "Regions of interest",
        ("", *QUANTITIES),
        tuple(
            (name, *(f"{r:.1f}" + " *" * bool(q < LEVEL) for r, q in zip(own, ps, strict=True)))
            for name, own, ps in zip(REGIONS, ratios, p, strict=True)
        ),
        f"sLORETA activity over that of shuffled trials. * stands out {test}, with FDR control. "
        "A region is the outer brain beneath FC1, C3, P1, PO3 or their twins, and a strong source "
        "spills into all of them.",
    )


def pooled_region_table(origins: Sequence[Origins], unit: str) -> Table:
    ratios = np.array([each.ratios for each in origins])
    test = stats.permutation_test(
        (np.log(ratios),), np.mean, permutation_type="samples", n_resamples=1000, axis=0, rng=0
    )
    p = stats.false_discovery_control(test.pvalue, axis=None).reshape(ratios.shape[1:])
    return region_table(ratios.mean(axis=0), p, f"in a paired permutation test over {unit}")
