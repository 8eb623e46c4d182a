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
from reachlab.tasks.shapes import Box, Disc, Ink, Line, Shape, Words, fixation_cross
from reachlab.tasks.trial import Trial

REMARK = "The picture is sketched from the stored traces, and is not the participant's screen."

_TAIL_TICKS = TICK_RATE
_HALF_VIEW = 0.7
_LEAST_REACH = 0.1
_ARM_REACH = 0.15


@dataclass(frozen=True)
class Sketch:
    labels: tuple[str, ...]
    scores: Floats | None
    levels: Floats | None
    """The scores between 0 and 1."""
    paths: dict[Ink, Floats]
    """Each (n_ticks, 2), right and up, scaled to the view, in the ink of its line in the plot."""
    shows_arms: bool
    arm_scale: float
    """A view without targets is narrow, so a long reach is shortened."""

    @classmethod
    def of(cls, run: StoredRun, protocol: Protocol | None) -> "Sketch":
        levels = None
        if run.scores is not None and len(known := run.scores[np.isfinite(run.scores)]):
            low, high = min(np.percentile(known, 1), 0), np.percentile(known, 99)
            levels = np.clip(np.nan_to_num((run.scores - low) / ((high - low) or 1)), 0, 1)
        settings = protocol.settings if protocol else None
        shows_arms = settings is not None and settings.shows_arms and not settings.tracks_hand
        paths = {} if run.is_eye_run else _paths(run)
        arm_scale = _ARM_REACH / np.abs(np.nan_to_num(run.displayed)).max(initial=_ARM_REACH)
        shows_arms &= not run.is_eye_run
        return cls(run.score_labels, run.scores, levels, paths, shows_arms, float(arm_scale))

    def scene(self, tick: int, trial: Trial | None, protocol: Protocol, hands: Floats) -> Scene:
        """`hands` are the displayed ones at this tick."""
        caption = f"Cued: {WORDS.get(trial.target, trial.target)}" if trial else ""
        if self.shows_arms:
            return replace(resting_scene(protocol, hands * self.arm_scale), caption=caption)
        shapes = self._hands(tick) if self.paths else self._bars(tick, trial)
        return Scene(caption=caption, shapes=shapes or fixation_cross())

    def _hands(self, tick: int) -> tuple[Shape, ...]:
        shapes: list[Shape] = [*fixation_cross()]
        for ink, path in self.paths.items():
            tail = path[max(0, tick - _TAIL_TICKS) : tick + 1]
            if np.isnan(tail[-1]).any():
                shapes.append(Words((0, -0.7), "Hand lost", ink="bad"))
                continue
            seen = tuple((x, y) for x, y in tail[np.isfinite(tail[:, 0])].tolist())
            shapes += [Line(seen, ink=ink), Disc(seen[-1], 0.05, ink)]
        return tuple(shapes)

    def _bars(self, tick: int, trial: Trial | None) -> tuple[Shape, ...]:
        if self.levels is None:
            return ()
        shapes: list[Shape] = []
        room = 2 / len(self.labels)
        for index, (label, level) in enumerate(zip(self.labels, self.levels[tick], strict=True)):
            x, height = (index + 0.5) * room - 1, 1.2 * float(level) + 0.01
            cued = trial is not None and trial.target == label
            size = (min(0.6 * room, 0.3), height)
            shapes.append(Box((x, height / 2 - 0.55), size, "target" if cued else "muted"))
            shapes.append(Words((x, -0.68), label, min(0.12, 0.25 * room)))
        return tuple(shapes)


def _paths(run: StoredRun) -> dict[Ink, Floats]:
    if run.tracked is None:
        return {}
    named: dict[Ink, Floats] = {"muted": run.ideal[:, 0], "accent": run.displayed[:, 0]}
    paths = {ink: path for ink, path in named.items() if path.any()}
    paths["good"] = run.tracked
    sizes = np.abs(np.nan_to_num(np.stack(list(paths.values()))))
    reach = max(np.percentile(sizes, 99.5), _LEAST_REACH)
    return {ink: np.clip(path[:, :2] * _HALF_VIEW / reach, -1, 1) for ink, path in paths.items()}
