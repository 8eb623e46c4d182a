"""What a response is, and finding all that there are."""

import importlib
import pkgutil
import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats
from reachlab.sources.simulator import responses
from reachlab.sources.simulator.head import Head
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.demand import Demand


@dataclass(frozen=True)
class Moment:
    """One block of the participant's time."""

    demand: Demand
    time: Floats
    """(n_samples,), seconds from the first sample."""
    hand: Floats
    """(n_samples, 3), metres from home: the movement as the cortex plans or imagines it."""
    velocity: Floats
    """(n_samples, 3), metres a second."""


@dataclass(frozen=True)
class Planted:
    """What an analysis should recover. It is for tests, and never for a decoder."""

    name: str
    band: tuple[float, float]
    side: str
    """Of the head."""
    position: Floats
    """Metres from the centre of the head's sphere: x right, y nose, z up."""


class Response(ABC):
    """It draws from generators of its own, so that it changes nothing else that a seed gives."""

    def __init__(self, head: Head, settings: SimulatorSettings, block: int, seed: int) -> None:
        self.head, self.settings, self.block = head, settings, block
        self.strength = 1 - settings.difficulty
        own = zlib.crc32(type(self).__module__.rpartition(".")[2].encode())
        self.person = np.random.default_rng([settings.head, own, 1])
        """For what stays from session to session."""
        self.day = np.random.default_rng([settings.head, seed, own, 2])
        self._prepare()

    @abstractmethod
    def _prepare(self) -> None: ...

    @abstractmethod
    def __call__(self, moment: Moment) -> Floats | None:
        """(n_channels, n_samples) in µV, or None while it has nothing to add."""

    def planted(self, arm: str) -> tuple[Planted, ...]:
        return ()


def all_responses(head: Head, settings: SimulatorSettings, block: int, seed: int) -> list[Response]:
    for module in pkgutil.iter_modules(responses.__path__, f"{responses.__name__}."):
        importlib.import_module(module.name)
    kinds = sorted(Response.__subclasses__(), key=lambda kind: kind.__module__)
    return [kind(head, settings, block, seed) for kind in kinds]
