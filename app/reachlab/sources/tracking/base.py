"""What the engine asks of any hand tracker."""

from abc import ABC, abstractmethod

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.signals.stream import Chunk
from reachlab.storage.side_writer import SideBlock


class Tracker(ABC):
    name: str
    """For the window and the session's record."""
    remedy = "Bring it back into the tracker's view."
    """What to do when the hand is lost."""
    problem = ""
    """Why there can be no hand at all, with the remedy, if that is known."""

    def __init__(self, home: tuple[float, ...] = (0, 0, 0)) -> None:
        """Without a `home`, it is where the hand is first seen."""
        self.home: Floats | None = np.array(home, float) if home else None

    def at(self, chunk: Chunk, ticks: Ints) -> Floats:
        """(n_ticks, 3): the hand when these rows of the EEG were taken, in metres from home.

        It is NaN where the hand was lost, and waits for nothing that has not arrived.
        """
        places = self._places(chunk, ticks) if len(ticks) else np.empty((0, 3))
        seen = np.asarray(np.isfinite(places).all(axis=1))
        if self.home is None and seen.any():
            self.home = places[seen][0]
        return np.where(seen[:, None], places - (0 if self.home is None else self.home), np.nan)

    @abstractmethod
    def _places(self, chunk: Chunk, ticks: Ints) -> Floats:
        """In metres from the tracker's own origin: x right, y up, z away."""

    def raw(self) -> list[SideBlock]:
        """What has arrived since the last call, if the tracker has a stream of its own."""
        return []

    def close(self) -> None:  # noqa: B027
        pass
