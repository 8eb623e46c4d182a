"""Co-adaptive training: when to update, to start over, and to go on to control."""

from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.paradigms.coadaptive.phases import since_training
from reachlab.analysis.paradigms.coadaptive.updating import update
from reachlab.decoders.base import Decoder
from reachlab.engine.paradigms.base import BaseRules, Calibrator, RunStart
from reachlab.errors import InputError, name_some
from reachlab.protocols.directions import SIDES
from reachlab.protocols.schema import Protocol
from reachlab.protocols.tasks.coadaptive import CONTROL, TRAINING, UPDATING
from reachlab.protocols.timeline import RunPlan
from reachlab.storage.session import RunRecord, SessionRecord
from reachlab.tasks.base import Task
from reachlab.tasks.coadaptive import CoadaptiveTask
from reachlab.tasks.coadaptive_windows import Tally


class Rules(BaseRules):
    def __init__(self, protocol: Protocol, record: SessionRecord) -> None:
        super().__init__(protocol, record)
        self._settings = protocol.coadaptive
        training = [plan for plan in self._plans if plan.part.kind == TRAINING]
        text = {"instructions": self._settings.restart_instructions}
        self._restart = [
            replace(p, part=training[0].part.model_copy(update=text)) for p in training
        ]

    def plans(self) -> list[RunPlan]:
        """Control stays on the schedule for as long as an updating run could still earn it."""
        over = {run.position: run for run in self.counted if run.state != "running"}
        plans: list[RunPlan] = []
        accuracies: list[float] = []
        open_ended = False
        for plan in self._plans:
            kind, skilled = plan.part.kind, self._is_skilled(accuracies)
            if (kind == UPDATING and skilled) or (kind == CONTROL and not (skilled or open_ended)):
                continue
            if kind == UPDATING:
                if self._is_lost(accuracies):
                    plans += self._restart
                    accuracies = []
                if run := over.get(len(plans)):
                    accuracies += _accuracies([run])
                open_ended |= run is None and len(plans) not in self.record.skipped
            plans.append(plan)
        return [*plans[:-1], replace(plans[-1], rest_seconds=0.0)]

    def task(self, start: RunStart) -> Task:
        kind, settings = start.plan.part.kind, self._settings
        trials, updating = start.plan.trials, self._updating_runs()
        cues = (start.rng.permutation(SIDES).tolist() * trials)[:trials]
        if kind == UPDATING and updating:
            last = Tally.of([updating[-1].facts])
            cues = last.next_arrows(trials, settings.largest_share)
        cues = start.rng.permutation(cues).tolist()
        if kind == TRAINING or start.decoder is None:
            return CoadaptiveTask(self.protocol, kind, cues)
        classes = start.decoder.classes
        if sorted(classes) != sorted(SIDES):
            raise InputError(
                f"The decoder gives {name_some(start.decoder.columns)}, and this task needs the "
                "classes left and right. Calibrate on the training run, or choose another decoder."
            )
        earlier = Tally.of(run.facts for run in updating)
        return CoadaptiveTask(self.protocol, kind, cues, earlier, classes)

    def practice(self, rng: np.random.Generator) -> Task:
        return CoadaptiveTask(self.protocol, TRAINING, rng.permutation(SIDES).tolist())

    def training_runs(self) -> list[RunRecord]:
        runs = since_training(super().training_runs())
        return [run for run in runs if run.kind != CONTROL]

    def calibration(
        self, request: CalibrationRequest, folder: Path, in_use: Decoder | None
    ) -> tuple[Calibrator, CalibrationRequest]:
        updated = any(run.kind == UPDATING for run in self.training_runs())
        return update if updated else calibrate, replace(request, options={"average": "off"})

    def recalibrates(self, due: RunPlan | None) -> bool:
        """Only the session's first calibration is a click."""
        if due is None or due.mode == "offline":
            return False
        fresh = any(run in self.training_runs() for run in self.since_calibration())
        return fresh and any(run.kind == UPDATING for run in self.counted)

    def news(self) -> str:
        settings, accuracies = self._settings, _accuracies(self._updating_runs())
        if not accuracies:
            return ""
        for count, met, outcome in (
            (settings.control_runs, self._is_skilled, "The criterion for control is met."),
            (settings.restart_runs, self._is_lost, "That is below the limit for starting over."),
        ):
            if met(accuracies):
                return f"{_recent(accuracies[-count:])} {outcome}"
        return (
            f"{_recent(accuracies[-settings.control_runs :])} Control takes more than "
            f"{settings.control_above:.0%} over {settings.control_runs}."
        )

    def _updating_runs(self) -> list[RunRecord]:
        runs = since_training([run for run in self.counted if run.trials])
        return [run for run in runs if run.kind == UPDATING]

    def _is_skilled(self, accuracies: list[float]) -> bool:
        count = self._settings.control_runs
        return (
            len(accuracies) >= count and _mean(accuracies[-count:]) > self._settings.control_above
        )

    def _is_lost(self, accuracies: list[float]) -> bool:
        count = self._settings.restart_runs
        return (
            len(accuracies) >= count and _mean(accuracies[-count:]) < self._settings.restart_below
        )


def _accuracies(runs: list[RunRecord]) -> list[float]:
    tallies = (Tally.of([run.facts]) for run in runs)
    return [tally.right / tally.windows for tally in tallies if tally.windows]


def _mean(accuracies: list[float]) -> float:
    """Rounding error must not tip a mean that is exactly at a limit."""
    return round(fmean(accuracies), 9)


def _recent(accuracies: list[float]) -> str:
    runs = f"{len(accuracies)} updating runs" if len(accuracies) > 1 else "updating run"
    return f"{fmean(accuracies):.0%} of the windows were right in the last {runs}."
