"""The movement and the decoder's output beside a run's EEG, as BIDS's continuous recordings."""

import gzip
import re
from pathlib import Path
from typing import Any

import numpy as np

from reachlab.analysis.bids.selection import Session
from reachlab.analysis.bids.tables import MISSING, write_json
from reachlab.arrays import Floats
from reachlab.protocols.directions import WORDS
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.run_reader import StoredRun
from reachlab.tasks.paths import axis_names, steer

_AXES = {"x": "to the right", "y": "up", "z": "away from the participant"}
_BLOCK_ROWS = 4096

_Columns = dict[str, tuple[Floats, dict[str, Any]]]
"""By name, a column's values and its entry in the sidecar."""


def write_movement(stem: Path, run: StoredRun, session: Session) -> None:
    if not len(run.target):
        return
    asked = "The velocity {} that was asked for, as a fraction of the movement's full speed."
    target = _axes(run.arms, run.target, "v", "1", asked)
    if run.tracked is not None:
        real = "The real hand's distance {} from home, as it was tracked; n/a where it was lost."
        _write(stem, "hand", _axes(run.arms[:1], run.tracked, "", "m", real))
    if session.is_imported:
        _write(stem, "target", target)
        return
    if run.is_reach_run or run.target.any() or run.ideal.any():
        ideal = "The ideal hand's distance {} from home."
        _write(stem, "target", target | _axes(run.arms, run.ideal, "", "m", ideal))
    if run.is_reach_run or run.displayed.any():
        shown = "The distance {} from home of the hand on the screen, with any assistance or sham."
        _write(stem, "displayed", _axes(run.arms, run.displayed, "", "m", shown))
    if np.isfinite(run.predicted).any():
        flag = {"Description": "1 while the decoder found an artefact in the EEG, else 0."}
        artefact = {"artefact": (run.artefact.astype(float), flag)}
        _write(stem, "predicted", _velocity(run, session) | _others(run) | artefact)


def _velocity(run: StoredRun, session: Session) -> _Columns:
    if run.scores is not None and not np.nan_to_num(run.predicted).any():
        return {}
    if run.tracked is not None:
        return _axes(run.arms, run.predicted, "v", "m/s", "The hand's decoded velocity {}.")
    output = "The decoder's velocity {}, less its baseline, in multiples of full speed."
    columns = _axes(run.arms, run.predicted, "v", "1", output)
    if run.is_reach_run and (full_speed := session.full_speed) is not None:
        steering = steer(run.predicted, bool(run.events[0]["constant_speed"])) * full_speed
        steering[run.end_tick :] = np.nan
        alone = "The velocity {} at which the decoder alone would move the hand, until the rest."
        columns |= _axes(run.arms, steering, "steering_v", "m/s", alone)
    return columns


def _others(run: StoredRun) -> _Columns:
    columns: _Columns = {}
    if run.position is not None:
        decoded = "The hand's decoded distance {} from home."
        columns |= _axes(run.arms[:1], run.position, "", "m", decoded)
    if run.scores is not None:
        for label, values in zip(run.score_labels, run.scores.T, strict=True):
            name = re.sub(r"\W+", "_", f"score_{WORDS.get(label, label)}")
            while name in columns:
                name += "_"
            columns[name] = (values, {"Description": f"The decoder's score for '{label}'."})
    return columns


def _axes(
    arms: tuple[str, ...], values: Floats, quantity: str, unit: str, description: str
) -> _Columns:
    names = axis_names(arms, quantity)
    return {
        name: (column, {"Description": description.format(_AXES[name[-1]]), "Units": unit})
        for name, column in zip(names, values.reshape(len(values), -1).T, strict=True)
    }


def _write(stem: Path, label: str, columns: _Columns) -> None:
    name = f"{stem}_recording-{label}_physio"
    table = np.column_stack([values for values, _ in columns.values()])
    with (
        Path(f"{name}.tsv.gz").open("wb") as packed,
        # Without a time in its header, the same run always gives the same bytes.
        gzip.GzipFile("", "wb", compresslevel=6, fileobj=packed, mtime=0) as file,
    ):
        for start in range(0, len(table), _BLOCK_ROWS):
            block = table[start : start + _BLOCK_ROWS]
            rows = np.where(np.isfinite(block), block.astype(object), MISSING)
            file.write("".join("\t".join(map(str, row)) + "\n" for row in rows).encode())
    write_json(
        Path(f"{name}.json"),
        {"SamplingFrequency": TICK_RATE, "StartTime": 0, "Columns": list(columns)}
        | {column: entry for column, (_, entry) in columns.items()},
    )
