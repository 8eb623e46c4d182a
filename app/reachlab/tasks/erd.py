"""Imagining a grasp: on cue for the calibration, and then to lift a cursor."""

from collections import deque
from collections.abc import Iterator, Sequence

from reachlab.arrays import Floats
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.erd import REFERENCE_SECONDS
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.base import LEAD_TICKS, Happening, Task
from reachlab.tasks.cues import cue_text, cue_voice
from reachlab.tasks.demand import Demand
from reachlab.tasks.erd_cursor import Cursor, next_gain
from reachlab.tasks.scene import Scene, Tone
from reachlab.tasks.shapes import Box, Disc, Face, Ink, Line, Shape, Words
from reachlab.tasks.trial import Trial

_ACTIVE = ("relax", "ready", "imagine")
_WARNING = Tone(1000, 0.2)
_REWARD_TICKS = to_ticks(1.5)
_BOTTOM, _TOP, _RADIUS = -0.75, 0.52, 0.07


class ErdTask(Task):
    def __init__(
        self,
        protocol: Protocol,
        trials: int,
        weights: Sequence[float] = (),
        gain: float = 0.0,
        first_event: str = "",
    ) -> None:
        """`weights` are those of the decoder's scores; without them there is no feedback."""
        super().__init__(protocol)
        self._trials, self._weights, self._gain = trials, weights, gain
        self._first_event = first_event
        seconds = protocol.erd.trial_seconds(bool(weights))
        self._trial_seconds = sum(seconds.values())
        self._lengths = {"announce": to_ticks(protocol.announce_seconds)}
        self._lengths |= {phase: to_ticks(length) for phase, length in seconds.items()}
        self._phase, self._done, self._index = "announce", 0, 0
        self._began: dict[str, int] = {}
        self._gone_back: set[int] = set()
        self._cursor = Cursor(weights, gain)
        self._reward = ""
        self.muscle: deque[float] = deque()
        """The muscle power at each coming tick, if somebody measures it."""
        self._muscle_sum = 0.0

    def advance(self, tick: int, steering: Floats) -> None:
        if self._first_event:
            self.happenings.append(Happening(self._first_event))
            self._first_event = ""
        hit = self._phase == "imagine" and self._cursor.hit
        if hit or self._done == self._lengths[self._phase]:
            self._leave(tick)
        if self._index == self._trials and self._phase == "relax":
            self.finished = True
            return
        if not self._done:
            self._enter(tick)
        self._sense()
        if self._phase == "relax" and self._lengths["relax"] - self._done == LEAD_TICKS:
            self.sounds.append(_WARNING)
        self.demand = Demand(self.protocol.sides[0], grasp=self._phase == "imagine")
        self._done += 1

    def interrupt(self) -> None:
        if self._phase in _ACTIVE:
            self._give_up(self._index)
        self._phase, self._done, self._reward = "announce", 0, ""
        self.demand = Demand(self.protocol.sides[0], grasp=False)

    def go_back(self, tick: int) -> bool:
        # Only once, or a poor wireless link would never let the run end.
        if self._phase not in _ACTIVE or self._index in self._gone_back:
            return False
        self._gone_back.add(self._index)
        return True

    @property
    def elapsed(self) -> float:
        seconds = self._done / TICK_RATE
        if self._phase == "announce":
            return seconds + self._index * self._trial_seconds
        phases = list(self._lengths)
        passed = sum(self._lengths[phase] for phase in phases[: phases.index(self._phase)])
        whole = self._index - (self._phase == "pause")
        return seconds + passed / TICK_RATE + whole * self._trial_seconds

    def scene(self) -> Scene:
        if self._phase == "announce":
            return Scene(caption=cue_text(self.protocol.cues, "run-starting"))
        return Scene(shapes=tuple(self._shapes()))

    def _shapes(self) -> Iterator[Shape]:
        rewarded = self._reward in ("good", "excellent") and self._done < _REWARD_TICKS
        words = {"ready": "Ready", "imagine": "Go!" if self._weights else "Imagine"}
        if rewarded:
            yield Words((0, 0.84), f"{self._reward.title()}!", ink="good")
        else:
            ink: Ink = "accent" if self._phase == "imagine" else "plain"
            yield Words((0, 0.84), words.get(self._phase, "Relax"), ink=ink)
        if self._weights:
            yield Line(((0, _BOTTOM), (0, _TOP + _RADIUS)), 0.006, "muted")
            yield Box((0, _TOP + _RADIUS + 0.04), (0.5, 0.08), "good" if rewarded else "target")
        if rewarded or self._phase in words:
            yield Disc((0, _BOTTOM + self._cursor.height * (_TOP - _BOTTOM)), _RADIUS, "accent")
        if rewarded and self._reward == "excellent":
            yield Face((0.6, 0.3), 0.2)

    def _enter(self, tick: int) -> None:
        self._began[self._phase] = tick
        self.happenings.append(Happening(self._phase))
        if self._phase == "announce":
            self.sounds.append(cue_voice(self.protocol.cues, "run-starting"))
        elif self._phase == "relax":
            self._cursor, self._reward = Cursor(self._weights, self._gain), ""
            self._muscle_sum = 0.0

    def _sense(self) -> None:
        muscle = self.muscle.popleft() if self.muscle else 0.0
        self._muscle_sum += muscle * (self._phase in _ACTIVE)
        if not self._weights:
            return
        power = None if self.sensed.artefact else self.sensed.scores
        left = self._lengths[self._phase] - self._done
        if self._phase == "relax" and left <= to_ticks(REFERENCE_SECONDS):
            self._cursor.refer(power)
        elif self._phase == "imagine":
            self._cursor.move(power)
        # The height is kept as the displayed hand's, so that a run's file has the cursor.
        self.hand[0, 1] = self._cursor.height * (self._phase == "imagine")

    def _leave(self, tick: int) -> None:
        if self._phase == "imagine":
            self._close_trial(tick)
        following = {"relax": "ready", "ready": "imagine", "imagine": "pause"}
        self._phase, self._done = following.get(self._phase, "relax"), 0

    def _close_trial(self, tick: int) -> None:
        cursor, side, feedback = self._cursor, self.protocol.sides[0], bool(self._weights)
        trial = Trial(
            self._began["imagine"], tick, "", side, (side,), feedback=feedback, reached=cursor.hit
        )
        reference = self._began["relax"], self._began["ready"]
        self.right[self._index] = cursor.hit
        if feedback:
            self._reward = cursor.reward(self.protocol.erd.excellent_seconds)
            name = f"trial-end/{self._reward}"
            outcome = {"reward": self._reward, "gain": self._gain}
            self._end_trial(self._index, trial, name, reference=reference, **outcome)
            if cursor.has_reference:
                self._gain = next_gain(self.protocol.erd, self._gain, cursor.hit)
            self.facts["gain"] = self._gain
        else:
            self._end_trial(self._index, trial, reference=reference)
            power = self._muscle_sum / (tick - reference[0])
            self.facts.setdefault("muscle_power", []).append(power)
        self._index += 1
