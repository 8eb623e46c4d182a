"""Which of a stream's channels hold the hand, which way they point, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some, suggest

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_NOT_A_PLACE = re.compile(r"vel|acc|gyr|mag|rot|ori|quat|dir|normal|gaze|eye|eog|^[vaq]_?[xyz]$")
_UNIT_IN_LABEL = re.compile(r"[ _(\[]([cm]m)[)\]]?$")
HOW_TO_NAME = "with --kinematics X,Y,Z, or as 'channels' under [tracking]"


@dataclass(frozen=True)
class Axes:
    columns: tuple[int | None, ...]
    """For right, up and away. An axis without one stays at zero."""
    scales: tuple[float, ...]

    def __call__(self, samples: NDArray[Any]) -> Floats:
        """(n_samples, n_channels) to (n_samples, 3) in metres."""
        places = np.zeros((len(samples), 3))
        for axis, (column, scale) in enumerate(zip(self.columns, self.scales, strict=True)):
            if column is not None:
                places[:, axis] = samples[:, column].astype(float) * scale
        return places

    @property
    def used(self) -> list[int]:
        return [column for column in self.columns if column is not None]


def choose_axes(
    stream: str, labels: Sequence[str], wanted: Sequence[str], unit: str, units: Sequence[str] = ()
) -> Axes:
    """`units` are the ones that the stream declares, which count if `unit` is 'auto'."""
    if wanted:
        found = [_signed_column(stream, labels, name.strip()) for name in wanted]
    else:
        found = [(column, 1) for column in _evident_columns(stream, labels)]
    used = [column for column, _ in found if column is not None]
    if not used or len(set(used)) < len(used):
        raise InputError(f"Name one to three different channels for the hand, {HOW_TO_NAME}.")
    declared = [
        given or "".join(_UNIT_IN_LABEL.findall(label.lower()))
        for label, given in zip(labels, units or [""] * len(labels), strict=True)
    ]
    scales = tuple(
        0.0 if column is None else sign * _metres_per(stream, unit, declared[column])
        for column, sign in found
    )
    return Axes(tuple(column for column, _ in found), scales)


def labelled_columns(labels: Sequence[str]) -> list[list[int]]:
    """For x, y and z, the channels whose labels say so, such as hand_x, PalmPositionY or Z."""
    columns: list[list[int]] = [[], [], []]
    for column, label in enumerate(labels):
        words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower())
        axes = [word[-1] for word in words if re.fullmatch(r"(pos|position|hand|palm)?[xyz]", word)]
        if len(axes) == 1 and not _NOT_A_PLACE.search(label.lower()):
            columns["xyz".index(axes[0])].append(column)
    return columns


def _evident_columns(stream: str, labels: Sequence[str]) -> list[int | None]:
    labelled = labelled_columns(labels)
    if max(map(len, labelled)) == 1:
        return [columns[0] if columns else None for columns in labelled]
    if len(labels) <= 3 and not any(labelled) and not _NOT_A_PLACE.search(" ".join(labels).lower()):
        return list(range(len(labels)))
    raise InputError(
        f"It is not clear which channels of {stream} hold the hand: it has {_listed(labels)}. "
        f"Name them {HOW_TO_NAME}."
    )


def _signed_column(stream: str, labels: Sequence[str], name: str) -> tuple[int | None, int]:
    folded = [label.strip().casefold() for label in labels]
    if name.casefold() in ("", "none"):
        return None, 1
    for bare, sign in ((name, 1), (name[1:].strip(), {"-": -1, "+": 1}.get(name[0], 0))):
        if sign and bare and bare.casefold() in folded:
            return labels.index(bare) if bare in labels else folded.index(bare.casefold()), sign
        if sign and bare.isdecimal() and len(bare) < 6 and 1 <= int(bare) <= len(labels):
            return int(bare) - 1, sign
    raise InputError(
        f"{stream} has no channel '{name}' for the hand.{suggest(name, labels)} It has "
        f"{_listed(labels)}. Name them {HOW_TO_NAME}."
    )


def _listed(labels: Sequence[str]) -> str:
    return name_some(label or str(number) for number, label in enumerate(labels, start=1))


def _metres_per(stream: str, unit: str, declared: str) -> float:
    if unit != "auto":
        return _METRES[unit]
    short = re.sub(r"(?:(c)enti|(m)illi)?(m)et(?:er|re)s?", r"\1\2\3", declared.strip().lower())
    if short in ("", "none", "n/a", "unknown"):
        return 1.0
    if short not in _METRES:
        raise InputError(
            f"{stream} gives the hand in '{declared}'. Say whether to read that as m, cm or mm, "
            "with --tracker-unit, or as 'unit' under [tracking]."
        )
    return _METRES[short]
