"""One movement, as decoders learn from it and analyses score it."""

from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats, Vector
from reachlab.protocols.directions import DIRECTIONS


@dataclass(frozen=True)
class Trial:
    start: int
    stop: int
    """Ticks from the run's first sample; `stop` is the first tick after the movement."""
    arm: str
    """`left`, `right`, or empty where a recording does not say."""
    target: str
    """The cued target's direction from home, such as `+x`, on the way back too. Or the
    label of a class."""
    choices: tuple[str, ...]
    """Every target that this arm could have been cued to."""
    phase: str = "out"
    """`out` to the target, or `back` to home."""
    shown: bool = False
    """Whether the virtual arm demonstrated the movement."""
    feedback: bool = False
    """Whether the decoder steered the arm."""
    reached: bool = False

    def heading(self, target: str | None = None) -> Vector:
        """The unit vector of the ideal movement, for the cued target or for another choice."""
        x, y, z = DIRECTIONS[target or self.target]
        return (x, y, z) if self.phase == "out" else (-x, -y, -z)

    def nearest(self, path: Floats) -> Bools:
        """For displacements (..., 3), which of `choices` each is nearest: (..., n_choices).

        The choices are equally far, so the nearest is the one that the hand has moved most towards.
        A tie, as for a hand that has not moved, is nearest to none.
        """
        towards = path @ np.array([self.heading(choice) for choice in self.choices]).T
        best = towards == towards.max(axis=-1, keepdims=True)
        return best & (best.sum(axis=-1, keepdims=True) == 1)
