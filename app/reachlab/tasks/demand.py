"""What a task asks of the participant, beyond imagining the cued velocity."""

from dataclasses import dataclass

from reachlab.arrays import Vector


@dataclass(frozen=True)
class Demand:
    """Only the simulated participant reads it; a person has the screen and the sound."""

    arm: str = "right"
    """The arm that `hand` and `imagined` are about."""
    hand: Vector | None = None
    """Where the real hand should be, in metres from its home; None to let it rest."""
    imagined: Vector | None = None
    """Where the hand should be imagined, while the real one rests."""
    grasp: bool | None = None
    """Whether `arm` is to imagine its trained grasp now; None in a task that has none."""
    imagery: str = ""
    """The hand, `left` or `right`, to imagine moving on the spot."""
    gaze: tuple[float, float] = (0.0, 0.0)
    """Where to look, as x and y of the flat scene."""
    blink: bool = False
    flicker_hz: float = 0.0
    """The flicker to look at."""
