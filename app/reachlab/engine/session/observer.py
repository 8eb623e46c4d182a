"""How a session speaks to the world outside its files."""

from collections.abc import Sequence

from reachlab.arrays import Floats
from reachlab.tasks.demand import Demand
from reachlab.tasks.scene import Sound


class Observer:
    """Ignores everything, which is all that a test or a batch of simulations needs."""

    def decoded(self, columns: Sequence[str], rows: Floats, stamps: Floats) -> None:
        """The decoder's output, (n_ticks, n_columns), as soon as it is known."""

    def scored(self, labels: Sequence[str], scores: Floats, stamps: Floats) -> None:
        """A classifier's new rows."""

    def cued(self, velocity: Floats, feedback: bool) -> None:
        """What is now asked of the left and the right hand, (2, 3)."""

    def asked(self, demand: Demand) -> None:
        pass

    def marked(self, name: str, stamp: float) -> None:
        pass

    def moved(self, stamps: Floats, *paths: Floats) -> None:
        """Those of `Trajectories`, each (n_ticks, n_arms, 3) in metres from home."""

    def play(self, sound: Sound, sample: float, volume: float) -> None:
        """The onset is when `sample` is taken, counted as `Session.samples` is."""

    def silence(self, tones_only: bool) -> None:
        pass

    def warn(self, text: str) -> None:
        pass
