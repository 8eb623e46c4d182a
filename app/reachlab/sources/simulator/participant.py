"""The simulated participant as a source: it sees the cue and the feedback, and gives EEG.

Its hand is seen only as a tracker would see it.
"""

from collections import deque

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.signals.stream import Channel, Chunk, StreamInfo
from reachlab.sources.paced import PacedSource
from reachlab.sources.simulator.brain import Brain
from reachlab.sources.simulator.hand import Hand
from reachlab.sources.simulator.head import make_head
from reachlab.sources.simulator.interference import Interference
from reachlab.sources.simulator.responses.base import Moment, Planted, all_responses
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.sources.tracking.base import Tracker
from reachlab.tasks.demand import Demand

BLOCK_SECONDS = 0.1
# With the wait for the next block and the ramp through it, they react in about a quarter second.
_REACTION_BLOCKS = 1
_REMEMBERED_BLOCKS = 100


class SimulatedParticipant(PacedSource):
    def __init__(self, settings: SimulatorSettings, seed: int, fast: bool = True) -> None:
        head = make_head(settings.channels)
        channels = tuple(Channel(name) for name in head.names)
        self.info = StreamInfo("Simulated participant", settings.rate, channels, simulated=True)
        self._block = round(BLOCK_SECONDS * settings.rate)
        person = np.random.default_rng([settings.head, 1])
        day = np.random.default_rng([settings.head, seed, 2])
        self._brain = Brain(head, settings, self._block, person, day)
        self._interference = Interference(head, settings, self._block, day)
        self._hand = Hand(settings, self._block, np.random.default_rng([settings.head, seed, 3]))
        self._responses = all_responses(head, settings, self._block, seed)
        self._cued: Floats = np.zeros((2, 3))
        self._demand = Demand()
        self._feedback = self._shifted = False
        self._noticed: deque[Floats] = deque([self._cued] * _REACTION_BLOCKS)
        self._tracked: deque[Floats] = deque(maxlen=_REMEMBERED_BLOCKS)
        self._count = 0
        super().__init__(fast)

    def observe(self, cued: Floats, feedback: bool) -> None:
        self._cued, self._feedback = cued, feedback
        # Feedback follows calibration, so this is the earliest that a shift can be "after" it.
        self._shifted |= feedback

    def attend(self, demand: Demand) -> None:
        self._demand = demand

    def tracker(self) -> Tracker:
        return _OwnTracker(self)

    def planted(self, arm: str) -> tuple[Planted, ...]:
        """What a test may expect an analysis to find, once this arm has moved."""
        return tuple(found for response in self._responses for found in response.planted(arm))

    def hand_at(self, stamp: float) -> Floats:
        sample = round((stamp - (self._origin or 0.0)) * self.info.sfreq)
        block, row = divmod(sample - self._count, self._block)
        return self._tracked[block][row] if -len(self._tracked) <= block < 0 else np.full(3, np.nan)

    def _produce(self) -> Chunk:
        self._noticed.append(self._cued)
        intended = self._noticed.popleft()
        stamps = (self._count + np.arange(self._block)) / self.info.sfreq
        self._count += self._block
        moment = Moment(self._demand, stamps, *self._hand.plan(self._demand))
        self._tracked.append(self._hand.tracked())
        brain = self._brain(intended, self._demand.imagery, self._feedback, self._shifted)
        for response in self._responses:
            if (added := response(moment)) is not None:
                brain = brain + added
        eeg = self._interference(brain, intended, self._shifted, self._demand)
        return Chunk(np.ascontiguousarray(eeg.T, dtype=np.float32), stamps)


class _OwnTracker(Tracker):
    name = "The simulated hand"

    def __init__(self, participant: SimulatedParticipant) -> None:
        super().__init__()
        self._participant = participant

    def _places(self, chunk: Chunk, ticks: Ints) -> Floats:
        return np.array([self._participant.hand_at(stamp) for stamp in chunk.stamps[ticks]])
