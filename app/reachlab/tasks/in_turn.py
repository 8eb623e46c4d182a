"""A run of long trials, each after a break. One that is given up comes again at the run's end."""

from abc import abstractmethod
from collections import deque
from typing import Any

from reachlab.arrays import Floats
from reachlab.protocols.schema import Protocol
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import Happening, Task
from reachlab.tasks.cues import cue_voice
from reachlab.tasks.trial import Trial


class TrialsInTurn(Task):
    def __init__(self, protocol: Protocol, trials: int, seconds: float, longest: float) -> None:
        """`seconds` is each trial's length, and `longest` the run's in the schedule."""
        super().__init__(protocol)
        self._waiting = deque(range(trials))
        self._trial_ticks = to_ticks(seconds)
        self._lead_in = to_ticks(protocol.announce_seconds)
        self._share = (longest - protocol.announce_seconds) / trials
        self._phase = "announce"
        self._done = self._first_tick = 0
        """Ticks of this phase so far, and the tick at which the last trial began."""
        self._gone_back: set[int] = set()

    @abstractmethod
    def _ready(self) -> bool:
        """Whether the break is over."""

    @abstractmethod
    def _label(self) -> str:
        """What the trial that is due asks for."""

    @abstractmethod
    def _play(self) -> None:
        """Do this tick of whichever phase it is."""

    @abstractmethod
    def _outcome(self, tick: int) -> tuple[Trial, bool]:
        """The trial that ends now, and whether it went right."""

    def _over(self) -> bool:
        return self._done == self._trial_ticks

    def _details(self) -> dict[str, Any]:
        """What is noted with the trial that `_outcome` has just given."""
        return {}

    def advance(self, tick: int, steering: Floats) -> None:
        if self._phase == "announce" and not self._done:
            self._enter("announce")
            self.sounds.append(cue_voice(self.protocol.cues, "run-starting"))
        elif self._phase == "announce" and self._done >= self._lead_in:
            self._enter("pause")
        elif self._phase == "move" and self._over():
            trial, self.right[self._waiting[0]] = self._outcome(tick)
            self._end_trial(self._waiting.popleft(), trial, **self._details())
            self._enter("pause")
            self.finished = not self._waiting
        if self._phase == "pause" and self._waiting and self._ready():
            self._first_tick = tick
            self._enter("move", f"/{self._label()}")
        self._play()
        self._done += 1

    def interrupt(self) -> None:
        if self._phase == "move":
            self._give_up(self._waiting[0])
            self._waiting.rotate(-1)
            self._enter("pause")
        self._done = 0
        self.hand[:] = self.ideal[:] = self.predicted[:] = self.cued[:] = 0

    def go_back(self, tick: int) -> bool:
        # Only once, or a poor wireless link would never let the run end.
        if self._phase != "move" or tick < self._first_tick or self._waiting[0] in self._gone_back:
            return False
        self._gone_back.add(self._waiting[0])
        return True

    @property
    def elapsed(self) -> float:
        if self._phase == "announce" and not self.right:
            return self._done / TICK_RATE
        begun = self._done / self._trial_ticks if self._phase == "move" else 0
        return self._lead_in / TICK_RATE + (len(self.right) + begun) * self._share

    def _enter(self, phase: str, detail: str = "") -> None:
        self._phase, self._done = phase, 0
        self.happenings.append(Happening(phase + detail))
