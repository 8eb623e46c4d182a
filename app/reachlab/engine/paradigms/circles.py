"""Circling and resting, with one calibration at the end, or before any run with feedback."""

from pathlib import Path

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.paradigms.circles.calibration import calibrate
from reachlab.decoders.base import Decoder
from reachlab.engine.paradigms.base import BaseRules, Calibrator, RunStart
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.circles import MOVE, REST
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import Task
from reachlab.tasks.circles import CirclesTask


class Rules(BaseRules):
    calibrates_at_end = True

    def task(self, start: RunStart) -> Task:
        earlier = sum(plan.part.kind != EYES for plan in self.plans()[: start.run.position])
        conditions = start.rng.permutation(self.protocol.circles.conditions(earlier)).tolist()
        return CirclesTask(self.protocol, conditions, start.rng, start.plan.mode != "offline")

    def practice(self, rng: np.random.Generator) -> Task:
        return CirclesTask(self.protocol, [MOVE, REST], rng, guided=True)

    def run_ended(self, run: RunRecord, task: Task) -> None:
        # A trial is right if the hand kept its pace, which says nothing about a decoder.
        run.accuracy = None
        run.facts["off_pace"] = task.facts["repeated"] + sum(not ok for ok in task.right.values())

    def news(self) -> str:
        wrong = self.counted[-1].facts.get("off_pace", 0) if self.counted else 0
        return (
            f"In {wrong} of the last run's trials the hand did not circle as asked. A practice run "
            "shows the pace and the direction. If the hand did, check the tracker's axes."
        ) * bool(wrong)

    def calibration(
        self, request: CalibrationRequest, folder: Path, in_use: Decoder | None
    ) -> tuple[Calibrator, CalibrationRequest]:
        return calibrate, request
