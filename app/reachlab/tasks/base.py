"""What the engine asks of any task. A task knows only ticks, never samples or clocks."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from reachlab.arrays import Floats, Vector
from reachlab.protocols.directions import DIRECTIONS
from reachlab.protocols.schema import Protocol
from reachlab.signals.ticks import TICK_RATE
from reachlab.tasks.demand import Demand
from reachlab.tasks.scene import ArmView, Scene, Sound
from reachlab.tasks.trial import Trial

LEAD_TICKS = 8
"""Sound is scheduled this far ahead."""
TARGET_RADIUS = 0.2
"""In target distances, where a protocol has no early stop to take it from."""


@dataclass(frozen=True)
class Happening:
    name: str
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Sensed:
    """What is known of the participant at one tick, besides the steering."""

    scores: Floats | None = None
    """(n_classes,), in the order of the decoder's `classes`."""
    position: Floats | None = None
    """(3,): the decoded hand in metres from home, from a method that gives it."""
    tracked: Floats | None = None
    """(3,): the real hand in metres from home, NaN while it is lost; None without a tracker."""
    artefact: bool = False


class Task(ABC):
    """Positions are (n_arms, 3) in metres from each arm's home."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        shape = (len(protocol.arms), 3)
        self.cued: Floats = np.zeros(shape)
        """The velocity that is asked for, 1 at full speed."""
        self.ideal: Floats = np.zeros(shape)
        self.predicted: Floats = np.zeros(shape)
        self.hand: Floats = np.zeros(shape)
        self.sensed = Sensed()
        """The engine sets it before each `advance`."""
        self.demand = Demand()
        self.facts: dict[str, Any] = {}
        """JSON values that are kept in the run's record when it ends."""
        self.happenings: list[Happening] = []
        self.sounds: list[Sound | None] = []
        """Each begins `LEAD_TICKS` after this tick, and None ends a tone at once. The engine
        empties this list and `happenings` after every tick."""
        self.finished = False
        self.keeping_still = False
        """Whether the participant has been at rest for long enough to measure a baseline."""
        self.right: dict[int, bool] = {}
        """For each scored trial so far, by its step, whether it was decided rightly."""
        workspace = protocol.workspace
        self._stride = workspace.speed * workspace.distance / TICK_RATE
        self._radius = (protocol.online.early_stop or TARGET_RADIUS) * workspace.distance
        corners = [
            np.array([(0, 0, 0), *(DIRECTIONS[name] for name in arm.targets or DIRECTIONS)])
            for arm in protocol.arms
        ]
        self._lowest = (
            np.array([c.min(axis=0) - workspace.margin for c in corners]) * workspace.distance
        )
        self._highest = (
            np.array([c.max(axis=0) + workspace.margin for c in corners]) * workspace.distance
        )

    @abstractmethod
    def advance(self, tick: int, steering: Floats) -> None:
        """Go one tick on. `steering` is (n_arms, 3) of length 1 at most, zero without a decoder."""

    @abstractmethod
    def interrupt(self) -> None:
        """Give up what is under way, so that it is done again at the next `advance`."""

    def go_back(self, tick: int) -> bool:
        """Whether a trial was under way at this earlier tick, which `interrupt` now repeats."""
        return False

    @property
    @abstractmethod
    def elapsed(self) -> float:
        """Seconds of the run's schedule that are done."""

    @abstractmethod
    def scene(self) -> Scene: ...

    def _end_trial(self, step: int, trial: Trial, name: str = "trial-end", **details: Any) -> None:
        """Of the trials with one `step`, the latest counts. `name` begins with `trial-end`."""
        self.happenings.append(Happening(name, {"step": step, "trial": asdict(trial), **details}))

    def _give_up(self, step: int) -> None:
        self.happenings.append(Happening("trial-interrupted", {"step": step}))
        self.right.pop(step, None)

    def _move_hand(self, arm: int, velocity: Floats) -> None:
        moved = self.hand[arm] + velocity * self._stride
        self.hand[arm] = np.minimum(np.maximum(moved, self._lowest[arm]), self._highest[arm])


def resting_scene(protocol: Protocol, hands: Floats | None = None) -> Scene:
    """The arms and their targets, with nothing cued."""
    distance = protocol.workspace.distance
    arms = tuple(
        ArmView(
            side=arm.side,
            hand=arm.home if hands is None else _from_home(arm.home, hands[index].tolist()),
            home=arm.home,
            targets=tuple(_from_home(arm.home, DIRECTIONS[name], distance) for name in arm.targets),
        )
        for index, arm in enumerate(protocol.arms)
    )
    return Scene(arms, (protocol.online.early_stop or TARGET_RADIUS) * distance)


def _from_home(home: Vector, offset: Vector, scale: float = 1.0) -> Vector:
    x, y, z = (start + scale * step for start, step in zip(home, offset, strict=True))
    return x, y, z
