"""What a calibration's map shows, in words, and the reasons to doubt it."""

from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.paradigms.erd.contrasts import change_with_interval
from reachlab.analysis.results import LEVEL, Finding, p_text
from reachlab.arrays import Floats
from reachlab.decoders.erd.mapping import ErdMap, adjacent
from reachlab.decoders.erd.selection import Selection
from reachlab.errors import name_some
from reachlab.protocols.tasks.erd import Erd
from reachlab.signals.setup.positions import placed

# Metres from the midline.
_CLEARLY_ASIDE = 0.015


def map_finding(selection: Selection, changes: Floats, p: float, proposed: bool) -> Finding:
    value, (low, high) = change_with_interval(changes)
    place = selection.words
    sentence = (
        f"Imagery lowers power at {place} ({p_text(p)}, allowing for the whole map)."
        if p < LEVEL
        else f"The fall at {place}{', the best on the map,' * proposed} cannot be told from "
        f"chance ({p_text(p)}, allowing for the whole map)."
    )
    trials = f"{len(changes)} trials" + " that took no part in the choice" * proposed
    sentence += f" Power changed by {value:+z.0%} in {trials} (95% interval {low:+z.0%} to "
    return Finding(
        "calibration_erd",
        "ERD in the calibration",
        f"Change of power at {place}",
        value,
        f"{sentence}{high:+z.0%}).",
        len(changes),
        "{:+z.0%}",
        (low, high),
        0.0,
        p,
    )


def cautions(
    request: CalibrationRequest,
    found: ErdMap,
    selection: Selection,
    finding: Finding,
    labels: Sequence[str],
) -> Iterator[str]:
    wanted = (request.protocol.erd if request.protocol else Erd()).clean_trials
    if finding.trials < wanted:
        yield f"The map rests on {finding.trials} clean trials, and the method asks for {wanted}."
    if not finding.above_chance:
        yield "The calibration found no sure desynchronisation, so the feedback may follow noise."
    if len(labels) > 1:
        yield (
            f"The trials of {name_some(labels)} are pooled, and all taken for imagery. For one "
            "hand's map, give only its --event."
        )
    places = placed(found.channels)
    first, second = map(found.names.index, selection.channels)
    if not places.keys() >= set(selection.channels):
        yield (
            "The electrodes' positions are unknown, so these two need not be neighbours. "
            "Assign labels or a cap for neighbours and scalp maps."
        )
        return
    if not adjacent(found.channels)[first, second]:
        yield f"{' and '.join(selection.channels)} are not neighbours, as the method has them."
    across = np.mean([places[name][0] for name in selection.channels])
    side = "right" if across > 0 else "left"
    if finding.above_chance and tuple(labels) == (side,) and abs(across) > _CLEARLY_ASIDE:
        yield (
            f"The channels lie on the same side as the imagined {side} hand. To train the "
            "opposite hemisphere, choose channels there."
        )
