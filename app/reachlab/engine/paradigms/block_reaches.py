"""Executed and imagined runs in turn, with one calibration at the end."""

from dataclasses import replace
from itertools import dropwhile
from pathlib import Path

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.paradigms.block_reaches.calibration import calibrate
from reachlab.decoders.base import Decoder
from reachlab.engine.paradigms.base import BaseRules, Calibrator, RunStart
from reachlab.protocols.tasks.block_reaches import EXECUTED, IMAGINED
from reachlab.protocols.timeline import RunPlan
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import Task
from reachlab.tasks.block_reaches import BlockReachTask

_PRACTICE_CYCLES = 2


class Rules(BaseRules):
    calibrates_at_end = True

    def task(self, start: RunStart) -> Task:
        cycles = self.protocol.block_reaches.cycles
        return BlockReachTask(self.protocol, start.plan.part.kind, cycles)

    def practice(self, rng: np.random.Generator) -> Task:
        return BlockReachTask(self.protocol, EXECUTED, _PRACTICE_CYCLES)

    def flows_into(self, due: RunPlan) -> bool:
        """Every run is a part of its own, and the voice says which kind it is."""
        return not (due.first_of_part and due.part.instructions)

    def run_ended(self, run: RunRecord, task: Task) -> None:
        # A trial is right if the hand did as it was asked, which says nothing about a decoder.
        run.accuracy = None
        run.facts["not_as_asked"] = sum(not right for right in task.right.values())

    def news(self) -> str:
        last = self.counted[-1] if self.counted else None
        if last is None or not (wrong := last.facts.get("not_as_asked", 0)):
            return ""
        if last.kind == EXECUTED:
            problem = f"hardly moved in {wrong} executed cycles. Check the tracker"
        else:
            problem = f"moved in {wrong} imagined cycles. Ask the participant to rest the arm"
        return f"In the last run the hand {problem}, and consider repeating the run."

    def calibration(
        self, request: CalibrationRequest, folder: Path, in_use: Decoder | None
    ) -> tuple[Calibrator, CalibrationRequest]:
        # An imagined run has no path to learn until an executed one has been recorded.
        imagined = {run.file for run in self.counted if run.kind == IMAGINED}
        usable = tuple(dropwhile(lambda path: path.name in imagined, request.recordings))
        return calibrate, replace(request, recordings=usable or request.recordings)
