"""What the participant sees and hears, as plain data."""

from dataclasses import dataclass

from reachlab.arrays import Vector
from reachlab.tasks.flicker import Flicker
from reachlab.tasks.shapes import Shape


@dataclass(frozen=True)
class ArmView:
    """Positions are metres from the point between the shoulders."""

    side: str
    """`left` or `right`."""
    hand: Vector
    home: Vector
    targets: tuple[Vector, ...] = ()
    goal: Vector | None = None
    """The target or home to go to now or next; None for the arm that is not cued."""
    moving: bool = False
    """Whether the participant should be imagining the movement right now."""
    reached: bool = False
    trace: tuple[Vector, ...] | None = None
    """Where a moving goal has just been, the newest last. Such a goal stays in the upright plane
    through home, which is then seen from straight behind."""


@dataclass(frozen=True)
class Scene:
    arms: tuple[ArmView, ...] = ()
    target_radius: float = 0.036
    caption: str = ""
    """A short line that is always shown, such as a visual cue, "Rest" or "Paused"."""
    spoken: str = ""
    """What the voice or tone says at this moment; shown only when there is no sound."""
    instructions: str = ""
    """Paragraphs shown over the scene before a part begins."""
    question: str = ""
    """Asked in a rest, and answered with a key from 1 (not at all) to 9 (extremely)."""
    simulated: bool = False
    shapes: tuple[Shape, ...] = ()
    """Drawn over the arms, or on a plain ground if there are none."""
    flickers: tuple[Flicker, ...] = ()
    """Only the participant's own window draws them, and only after its warning."""
    flicker_ahead: tuple[float, ...] = ()
    """The frequencies that are to come, while the photosensitivity warning is shown."""


@dataclass(frozen=True)
class Voice:
    prompt: str
    """The name of a shipped prompt in resources/voice, or the path of a sound file."""


@dataclass(frozen=True)
class Tone:
    hz: float
    seconds: float


Sound = Voice | Tone
