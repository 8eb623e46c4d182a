"""The names of the decoding methods, by what they give."""

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

TRAJECTORY_METHODS = ("adaptive", "bandpower", "potentials", "pls-kalman")
IMAGERY_METHODS = ("fbcsp", "riemann", "csp-svm")
FLICKER_METHODS = ("fbcca", "cca", "cca-standard")
CLASS_METHODS = (*IMAGERY_METHODS, *FLICKER_METHODS)
METHOD_NAMES = (*TRAJECTORY_METHODS, "spoc", *CLASS_METHODS, "erd")


@cache
def added_methods() -> "dict[str, EntryPoint]":
    """Those that other installed packages offer. None can take a built-in one's place."""
    from importlib.metadata import entry_points

    offered = {entry.name.lower(): entry for entry in entry_points(group="reachlab.decoders")}
    return {name: entry for name, entry in offered.items() if name not in METHOD_NAMES}


def method_names() -> tuple[str, ...]:
    return (*METHOD_NAMES, *added_methods())
