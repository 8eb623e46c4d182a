"""One stored run, ready to be shown at any of its ticks."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reachlab.analysis.results import Score
from reachlab.arrays import Floats, Ints
from reachlab.engine.clients.updates import Mark, Samples, Scores
from reachlab.protocols.schema import Protocol
from reachlab.signals.stream import StreamInfo
from reachlab.signals.ticks import TICK_RATE
from reachlab.tasks.base import resting_scene
from reachlab.tasks.cues import cue_text
from reachlab.tasks.scene import Scene
from reachlab.tasks.trial import Trial
from reachlab.ui.models.traces import PATHS
from reachlab.ui.playback.sketch import Sketch


@dataclass(frozen=True)
class Reel:
    stream: StreamInfo
    """At the rate of `eeg_file`."""
    eeg_file: Path
    """Band-passed microvolts, as rows of float32. On disk, since a run may last for hours."""
    excluded: tuple[str, ...]
    marks: tuple[Mark, ...]
    protocol: Protocol | None
    """Without one there are no arms to show."""
    metres: Floats
    """(n_ticks, path, arm, axis) from home, with the paths in the order of `PATHS`."""
    movements: tuple[Trial, ...]
    """In order, with those that were only shown or were done again."""
    right: dict[int, bool]
    """By its first tick, whether a scored trial was decided rightly."""
    end_tick: int
    """Where the rest begins."""
    recorded: Score | None
    what_if: Score | None
    remarks: tuple[str, ...]
    sketch: Sketch | None
    """For any run but one of cued reaches or free control."""

    @property
    def n_ticks(self) -> int:
        return len(self.metres)

    def samples(self, first: int, stop: int) -> Samples:
        width = len(self.stream.channels)
        values = np.fromfile(self.eeg_file, "f4", (stop - first) * width, offset=4 * first * width)
        return Samples(first, values.reshape(-1, width))

    def marks_between(self, start: float, stop: float) -> tuple[Mark, ...]:
        first, last = (bisect_right(self.marks, t, key=lambda m: m.seconds) for t in (start, stop))
        return self.marks[first:last]

    @property
    def plots_scores(self) -> bool:
        settings = self.protocol.settings if self.protocol else None
        return settings is not None and not settings.tracks_hand

    def scores(self, ticks: Ints) -> Scores | None:
        if self.sketch is None or self.sketch.scores is None:
            return None
        ticks = ticks[np.isfinite(self.sketch.scores[ticks]).all(axis=1)]
        values = self.sketch.scores[ticks]
        return Scores(ticks / TICK_RATE, self.sketch.labels, values) if len(ticks) else None

    def scene(self, tick: int) -> Scene:
        if (protocol := self.protocol) is None:
            return Scene(simulated=self.stream.simulated)
        hands = self.metres[tick, PATHS.index("displayed")]
        ahead = self.movements[bisect_right(self.movements, tick, key=lambda m: m.stop) :]
        if self.sketch is not None:
            now = ahead[0] if ahead and ahead[0].start <= tick else None
            scene = self.sketch.scene(tick, now, protocol, hands)
            words = cue_text(protocol.cues, "rest") if tick >= self.end_tick else scene.caption
            return replace(scene, caption=words, simulated=self.stream.simulated)
        scene = replace(resting_scene(protocol, hands), simulated=self.stream.simulated)
        if tick >= self.end_tick:
            return replace(scene, caption=cue_text(protocol.cues, "rest"))
        if not ahead:
            return scene
        trial, arms = ahead[0], list(scene.arms)
        timing = protocol.online if trial.feedback else protocol.offline
        if trial.start - tick > timing.cue_seconds * TICK_RATE:
            return scene
        index = protocol.sides.index(trial.arm)
        arm, out = arms[index], trial.phase == "out"
        goal = arm.targets[trial.choices.index(trial.target)] if out else arm.home
        arms[index] = replace(arm, goal=goal, moving=tick >= trial.start)
        words = cue_text(protocol.cues, f"{trial.arm}:{trial.target}") if out else "Back home"
        return replace(scene, arms=tuple(arms), caption=words)
