"""The page of one comparison between real and sham stimulation."""

from collections.abc import Iterator

import numpy as np

from reachlab.analysis.figures import eeg
from reachlab.analysis.pages.blocks import Block, Picture, Table, Text
from reachlab.analysis.pages.wording import NONE
from reachlab.analysis.paradigms.erd import figures
from reachlab.analysis.paradigms.erd.comparison import (
    AT_PERIOD,
    FACTORS,
    SINCE_BEFORE,
    Comparison,
    Difference,
)
from reachlab.analysis.paradigms.erd.contrasts import box_cox
from reachlab.analysis.paradigms.erd.measures import ERD_BANDS, POWER_BANDS, STATES
from reachlab.analysis.results import LEVEL, p_text
from reachlab.protocols.tasks.erd import PERIODS

_LEAST_T = 5.0


def verdict(comparison: Comparison) -> str:
    if not comparison.differences:
        return "There are too few trials before and after to compare real with sham stimulation."
    if not comparison.effects:
        return "The ERD did not change differently with real and with sham stimulation."
    first, *others = comparison.effects
    more = f"; {len(others)} more of the tests found a difference" * bool(others)
    return (
        f"{first.period.title()} real stimulation, the ERD had become "
        f"{'weaker' if first.size > 0 else 'stronger'} than with sham ({first.band.lower()}, "
        f"{p_text(first.p)}{more})."
    )


def comparison_blocks(comparison: Comparison) -> Iterator[Block]:
    yield Text(verdict(comparison), "lead")
    units = f"{len(comparison.people)} participants" if comparison.paired else "trials"
    if not comparison.paired:
        yield Text(
            "This is one participant. Two days also differ in practice, sleep and the cap's "
            "place, so only a study with a balanced order can credit the stimulation."
        )
    cells = comparison.erd()
    lines = {"Real": cells[: len(PERIODS)], "Sham": cells[len(PERIODS) :]}
    if not all(any(map(len, line)) for line in lines.values()):
        return
    yield Picture(
        "ERD with real and with sham stimulation",
        figures.periods(lines),
        f"Lower is a stronger desynchronisation. Bars are 95% intervals over {units}.",
    )
    yield _differences(comparison, units)
    yield _variance(comparison)
    yield from _power_maps(comparison)


def _differences(comparison: Comparison, units: str) -> Table:
    def cell(among: list[Difference], band: str, period: str) -> str:
        found = next((each for each in among if (each.band, each.period) == (band, period)), None)
        if found is None:
            return NONE
        return f"{found.size:+z.0%}{' ✓' * (found.p < LEVEL)}\n{p_text(found.p)}"

    at_period = list(comparison.compare(AT_PERIOD))
    return Table(
        "Real against sham",
        ("Band", *map(str.title, AT_PERIOD), *(f"Before to {period}" for period in SINCE_BEFORE)),
        tuple(
            (
                band,
                *(cell(at_period, band, period) for period in AT_PERIOD),
                *(cell(comparison.differences, band, period) for period in SINCE_BEFORE),
            )
            for band in ERD_BANDS
        ),
        "How much more of the power remains in imagery with real stimulation: positive is a "
        f"weaker ERD. The verdict rests on the last two columns. t-tests over {units}, with "
        "Bonferroni's correction; ✓ marks a difference.",
    )


def _variance(comparison: Comparison) -> Table:
    measures = [("ERD", ERD_BANDS, comparison.erd()), ("Peak ERD", ERD_BANDS, comparison.erd(True))]
    if comparison.channels:
        power = [cell.mean(axis=2) for cell in comparison.power(comparison.channels)]
        for at, state in enumerate(STATES):
            measures.append((f"{state} power", POWER_BANDS, [cell[:, at] for cell in power]))
    rows, n_rows = [], sum(len(bands) for _, bands, _ in measures)
    for measure, bands, cells in measures:
        for band, name in enumerate(bands):
            normal, row = box_cox([cell[:, band] for cell in cells]), [measure, name]
            for factor, contrasts in FACTORS.items():
                found = comparison.test(normal, contrasts)
                if found is None or (factor == "Condition" and bands is POWER_BANDS):
                    row.append(NONE)
                    continue
                test = "F({}, {})".format(*found.freedom)
                row.append(f"{test} = {found.f:.1f}, {p_text(float(comparison.p(found, n_rows)))}")
            rows.append(tuple(row))
    units = "Participants are the units, with repeated measures."
    return Table(
        "Analysis of variance",
        ("Measure", "Band", *FACTORS),
        tuple(rows),
        f"After a Box-Cox transformation; each p is corrected for the {n_rows} rows. "
        + (units if comparison.paired else "The units are trials for ERD, and runs for power.")
        + " Power is averaged over the electrodes, and is a share of the same day's first period, "
        "so the condition alone has no test.",
    )


def _power_maps(comparison: Comparison) -> Iterator[Block]:
    if len(comparison.points) < eeg.FEWEST_ON_SCALP:
        return
    cells, maps, marked = comparison.power(list(comparison.points)), {}, {}
    for period, contrast in SINCE_BEFORE.items():
        if found := comparison.test(cells, contrast):
            p = comparison.p(found, found.f.size * len(SINCE_BEFORE))
            for at, state in enumerate(STATES):
                name = f"{state},\n{period}"
                maps[name], marked[name] = found.t[at], p[at] < LEVEL
    if maps:
        points = np.array(list(comparison.points.values()))
        yield Picture(
            "Power with real against sham stimulation",
            eeg.scalp(points, maps, True, "t", POWER_BANDS, _LEAST_T, marked),
            "The change of power from before: red is more with real stimulation. Crosses hold "
            "after Bonferroni's correction for all the maps. A stimulator's own noise raises "
            "power near its electrodes while it is on, theta above all.",
        )
