"""The interface that every decoding method implements.

A method is a module with two classes, `Trainer` and `Stream`, listed in `registry`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from numpy.typing import NDArray

from reachlab.arrays import Bools, Floats, Ints
from reachlab.signals.setup.derivation import Derivation
from reachlab.signals.state import Stateful
from reachlab.signals.stream import StreamInfo
from reachlab.tasks.paths import axis_names
from reachlab.tasks.trial import Trial

Progress = Callable[[float, str], None]
"""Takes the fraction done and what is being done."""


@dataclass(frozen=True)
class Decoder:
    """A trained decoder: only arrays and JSON values, so that its file needs no pickle."""

    method: str
    channels: tuple[str, ...]
    """The channels that it reads, in the order in which its stream takes them."""
    arms: tuple[str, ...]
    """`left` and `right`, one of them, or one empty name for a recording that names no arm."""
    parameters: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    constant_speed: bool
    """True if only the output's direction counts; otherwise its length, up to 1, is the speed."""
    importance: dict[str, dict[str, float]] = field(default_factory=dict)
    """For the head map: by arm, each chosen channel's share of the result, the largest being 1."""
    simulated: bool = False
    derivation: Derivation | None = None
    """How `channels` are made from the electrodes; None if they are read as they come."""
    classes: tuple[str, ...] = ()
    """The labels of its scores; empty for a method that gives a trajectory."""

    @property
    def electrodes(self) -> tuple[str, ...]:
        """What the amplifier must supply."""
        return self.derivation.electrodes if self.derivation else self.channels

    @property
    def scheme(self) -> str:
        """The reference, as `Montage` names it."""
        return self.derivation.scheme if self.derivation else "average"

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(f"score_{label}" for label in self.classes) or axis_names(self.arms, "v")


@dataclass(frozen=True)
class TrainingRun:
    eeg: Floats
    """(n_samples, n_channels) in microvolts, unfiltered; may hold NaN."""
    sfreq: float
    ticks: Ints
    """(n_ticks,): the sample at which each 40 Hz tick falls."""
    velocity: Floats
    """(n_ticks, n_arms, 3): the intended velocity, 1 at full speed and 0 outside movements."""
    trials: tuple[Trial, ...]
    """The trials to learn from. Other movements, such as the shown ones, are in `velocity` only."""
    folds: tuple[int, ...]
    """Each trial's fold."""
    position: Floats | None = None
    """(n_ticks, 3): the measured hand in metres. `velocity` is then measured too, and both are NaN
    where they cannot be used."""

    def pieces(self, seconds: float = 10.0) -> Iterator[tuple[Floats, Ints]]:
        """The EEG a piece at a time, each with the ticks that index it, as a stream takes them."""
        size = round(seconds * self.sfreq)
        for start in range(0, len(self.eeg), size):
            first, last = self.ticks.searchsorted([start, start + size])
            yield self.eeg[start : start + size], self.ticks[first:last] - start


@dataclass(frozen=True)
class TrainingSet:
    channels: tuple[str, ...]
    arms: tuple[str, ...]
    runs: tuple[TrainingRun, ...]
    """In the order in which they were recorded."""
    derivation: Derivation | None = None
    """What has been applied to the runs' EEG."""
    classes: tuple[str, ...] = ()
    """For a classifier: the labels that the trials have as their `target`."""
    options: Mapping[str, str] = field(default_factory=dict)
    """Out of the trainer's `option_names`, as the user wrote them."""

    @property
    def measured(self) -> bool:
        """Whether the velocity is a real hand's in m/s, and not the one that was cued."""
        return self.runs[0].position is not None

    @property
    def folds(self) -> list[int]:
        return sorted({fold for run in self.runs for fold in run.folds})


class Trainer(ABC):
    """Computes a training set's features once, then fits any subset of its folds."""

    lowest_sfreq: ClassVar[float]
    """The method needs a rate above this."""
    classifies: ClassVar[bool] = False
    """True for an added method that gives scores for `TrainingSet.classes`."""
    option_names: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        """With `like`, a decoder of this method for the same channels and arms, keep its channels
        and features, and learn only the weights."""

    @staticmethod
    @abstractmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        """The channels to read when the protocol names none, out of the usable EEG channels."""

    @abstractmethod
    def fit(self, folds: Collection[int]) -> Decoder:
        """Train on these folds; the other folds' labels must have no influence."""

    def replay(self, decoder: Decoder, run: int) -> Floats | None:
        """What a stream gives on this training run, if the features at hand make that quicker."""
        return None


@dataclass(frozen=True)
class Output:
    velocity: Floats
    """(n_ticks, n_arms, 3)."""
    artefact: Bools
    """(n_ticks,): where the output was held or damped because the EEG was unusable."""
    scores: Floats | None = None
    """(n_ticks, n_classes), higher for the likelier. `velocity` is zero unless they steer."""
    position: Floats | None = None
    """(n_ticks, 3) in metres from home, from a method that decodes it."""
    fresh: Bools | None = None
    """(n_ticks,): for a method slower than the ticks, those that are new; the others repeat."""

    @property
    def table(self) -> Floats:
        """(n_ticks, n_columns), in the order of the decoder's `columns`."""
        if self.scores is not None:
            return self.scores
        return self.velocity.reshape(len(self.velocity), 3 * self.velocity.shape[1])

    @property
    def rows(self) -> Bools | slice:
        """The ticks that are given out."""
        return slice(None) if self.fresh is None else self.fresh


class Stream(Stateful, ABC):
    """The online path: causal, blind to labels, and the same for any chunking."""

    @abstractmethod
    def __init__(self, decoder: Decoder, sfreq: float) -> None: ...

    @abstractmethod
    def process(self, eeg: Floats, ticks: Ints) -> Output:
        """Take (n_samples, n_channels) microvolts, and give one output for each of `ticks`.

        `ticks` indexes these samples, and may be empty. An output uses no sample after its tick.
        """
