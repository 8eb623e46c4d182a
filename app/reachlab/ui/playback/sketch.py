"""What to show of a run whose picture cannot be worked out again: its cue, hands and scores."""

from dataclasses import dataclass, replace

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import WORDS
from reachlab.protocols.schema import Protocol
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.run_reader import StoredRun
from reachlab.tasks.base import resting_scene
from reachlab.tasks.scene import Scene
from reachlab.tasks.shapes import Box, Disc, Line, Shape, Words, fixation_cross
from reachlab.tasks.trial import Trial

REMARK = "The picture is sketched from the stored traces, and is not the participant's screen."

_TAIL_TICKS = TICK_RATE
_HALF_VIEW = 0.7
_LEAST_REACH = 0.1


@dataclass(frozen=True)
class Sketch:
    labels: tuple[str, ...]
    scores: Floats | None
    levels: Floats | None
    """The scores between 0 and 1."""
    points: Floats | None
    """(n_ticks, 2): the tracked hand, right and up, scaled to the view."""
    shows_arms: bool

    @classmethod
    def of(cls, run: StoredRun, protocol: Protocol | None) -> "Sketch":
        levels = points = None
        if run.scores is not None and len(known := run.scores[np.isfinite(run.scores)]):
            low, high = min(np.percentile(known, 1), 0), np.percentile(known, 99)
            levels = np.clip(np.nan_to_num((run.scores - low) / ((high - low) or 1)), 0, 1)
        if run.tracked is not None and len(known := run.tracked[np.isfinite(run.tracked)]):
            reach = max(np.percentile(np.abs(known), 99.5), _LEAST_REACH)
            points = np.clip(run.tracked[:, :2] * _HALF_VIEW / reach, -1, 1)
        settings = protocol.settings if protocol else None
        shows_arms = settings is not None and settings.shows_arms and not run.is_eye_run
        return cls(run.score_labels, run.scores, levels, points, shows_arms)

    def scene(
        self, tick: int, trial: Trial | None, protocol: Protocol, ideal: Floats, hands: Floats
    ) -> Scene:
        """`ideal` and `hands` are (n_ticks, n_arms, 3)."""
        caption = f"Cued: {WORDS.get(trial.target, trial.target)}" if trial else ""
        recent = slice(max(0, tick - _TAIL_TICKS), tick + 1)
        if not self.shows_arms:
            shapes = self._hand(recent) or self._bars(tick, trial) or fixation_cross()
            return Scene(caption=caption, shapes=shapes)
        scene = resting_scene(protocol, hands[tick])
        arm = scene.arms[0]
        if trial is not None and ideal[recent].any():
            trace = tuple(tuple(place) for place in (ideal[recent, 0] + arm.home).tolist())
            arm = replace(arm, trace=trace, moving=True)
        return replace(scene, arms=(arm, *scene.arms[1:]), caption=caption)

    def _hand(self, recent: slice) -> tuple[Shape, ...]:
        if self.points is None:
            return ()
        tail = self.points[recent]
        if np.isnan(tail[-1]).any():
            return (Words((0, 0), "Hand lost", ink="bad"),)
        seen = tuple((x, y) for x, y in tail[np.isfinite(tail[:, 0])].tolist())
        return (*fixation_cross(), Line(seen, ink="muted"), Disc(seen[-1], 0.05, "accent"))

    def _bars(self, tick: int, trial: Trial | None) -> tuple[Shape, ...]:
        if self.levels is None:
            return ()
        shapes: list[Shape] = []
        room = 2 / len(self.labels)
        for index, (label, level) in enumerate(zip(self.labels, self.levels[tick], strict=True)):
            x, height = (index + 0.5) * room - 1, 1.2 * float(level) + 0.01
            cued = trial is not None and trial.target == label
            size = (min(0.6 * room, 0.3), height)
            shapes.append(Box((x, height / 2 - 0.6), size, "target" if cued else "muted"))
            shapes.append(Words((x, -0.75), label, min(0.12, 0.25 * room)))
        return tuple(shapes)
