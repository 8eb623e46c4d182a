"""Calibration until enough trials are clean, then feedback runs on a fixed clock."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from reachlab.arrays import Ints
from reachlab.decoders.erd.selection import Selection
from reachlab.engine.paradigms.base import BaseRules, RunStart
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.erd import CALIBRATION, PERIODS
from reachlab.protocols.timeline import RunPlan
from reachlab.signals.muscle import MusclePower, clean_trials
from reachlab.signals.stream import Chunk
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import Task
from reachlab.tasks.erd import ErdTask

_PRACTICE_TRIALS = 3
_SHORTEST_REST = 1.0
_ONLY_MARKED = "Reachlab only marks the periods, and never controls a stimulator."
_REUSED = "An earlier calibration is in use, so this session has no calibration runs."


@lru_cache
def _count_clean(muscle_power: tuple[float, ...]) -> int:
    return int(clean_trials(muscle_power).sum())


class Rules(BaseRules):
    _muscle: MusclePower | None = None

    def task(self, start: RunStart) -> Task:
        settings, kind = self.protocol.erd, start.plan.part.kind
        if kind == CALIBRATION:
            montage = self.record.montage.settings
            bad = (*montage.excluded, *montage.interpolated)
            names = [name for name in start.info.names_of("eeg") if name not in bad]
            self._columns, self._picked = start.info.indices(names), start.info.pick(names)
            self._muscle = MusclePower(len(names), start.info.sfreq)
            return ErdTask(self.protocol, start.plan.trials)
        assert start.decoder is not None
        self._muscle = None
        weights = Selection.read(start.decoder.parameters).weights
        gains = [run.facts["gain"] for run in self.counted if "gain" in run.facts]
        was_on = bool(self.counted) and self.counted[-1].kind == "during"
        change = {(False, True): "stimulation-start", (True, False): "stimulation-stop"}
        event = change.get((was_on, kind == "during"), "")
        gain = gains[-1] if gains else settings.gain
        return ErdTask(self.protocol, start.plan.trials, weights, gain, event)

    def practice(self, rng: np.random.Generator) -> Task:
        self._muscle = None
        return ErdTask(self.protocol, _PRACTICE_TRIALS)

    def feed(self, chunk: Chunk, ticks: Ints, task: Task) -> None:
        if self._muscle is not None and isinstance(task, ErdTask):
            with np.errstate(over="ignore", invalid="ignore"):
                eeg = self._picked.microvolts(chunk.samples[:, self._columns])
            task.muscle.extend(self._muscle(eeg, ticks).tolist())

    def plans(self) -> list[RunPlan]:
        """With an earlier day's decoder there is no calibration. Else it has the runs it needs."""
        written = [plan for plan in self._plans if plan.part.kind == CALIBRATION]
        if not written:
            return self._plans
        first = self._plans.index(written[0])
        others = [plan for plan in self._plans[first:] if plan.part.kind != CALIBRATION]
        spare = self.protocol.erd.most_calibration_runs - len(written)
        offered = written + [replace(written[-1], first_of_part=False)] * spare
        needed = 0 if self._reused and others else self._runs_needed(first, len(offered))
        return [*self._plans[:first], *offered[:needed], *others]

    def _runs_needed(self, first: int, most: int) -> int:
        """A run that is skipped, or not over yet, is taken to be clean throughout."""
        settings = self.protocol.erd
        over = {run.position: run for run in self.counted if run.state != "running"}
        power: list[float] = []
        expected = 0
        for count in range(1, most):
            if run := over.get(first + count - 1):
                power += run.facts.get("muscle_power", [])
            else:
                expected += settings.calibration_trials
            if _count_clean(tuple(power)) + expected >= settings.clean_trials:
                return count
        return most

    def rest_seconds(self, plan: RunPlan, run: RunRecord) -> float:
        every = self.protocol.erd.run_every_seconds
        if not every or run.kind not in PERIODS:
            return plan.rest_seconds
        return max(every - run.seconds, _SHORTEST_REST)

    def flows_into(self, due: RunPlan) -> bool:
        """A click between the periods would put the runs out of step with the stimulator."""
        follows_feedback = bool(self.counted) and self.counted[-1].kind in PERIODS
        return not due.first_of_part or (follows_feedback and not due.part.instructions)

    def news(self) -> str:
        runs = [run for run in self.counted if run.kind != EYES]
        if not runs:
            return _REUSED * self._reused
        last = runs[-1]
        later = self.plans()[(last.position or 0) + 1 :]
        following = next((plan.part.kind for plan in later if plan.part.kind != EYES), "")
        if last.kind == CALIBRATION:
            return self._count(more=following == CALIBRATION or last.state == "running")
        news = f"{last.kind.title()} stimulation."
        if following and (last.kind == "during") != (following == "during"):
            switch = "on" if following == "during" else "off"
            news += f" Switch the stimulator {switch} as run {(last.position or 0) + 2} starts."
        return f"{news} {_ONLY_MARKED}"

    def training_runs(self) -> list[RunRecord]:
        return [run for run in self.counted if run.trials and run.kind == CALIBRATION]

    def recalibrates(self, due: RunPlan | None) -> bool:
        """The periods can be compared only if the feedback follows one signal throughout."""
        return False

    @property
    def _reused(self) -> bool:
        return any(entry.accepted and not entry.after_runs for entry in self.record.decoders)

    def _count(self, more: bool) -> str:
        power = [each for run in self.counted for each in run.facts.get("muscle_power", [])]
        clean, wanted = _count_clean(tuple(power)), self.protocol.erd.clean_trials
        news = f"{clean} clean trials, and {wanted} are needed. "
        news += f"{len(power) - clean} rejected for muscle activity."
        return news + " No more runs are planned." * (clean < wanted and not more)
