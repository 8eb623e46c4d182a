"""Pursuit tracking. A run's assistance is the real hand's share of the control."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.decoders.base import Decoder
from reachlab.engine.paradigms.base import BaseRules, Calibrator, RunStart
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.timeline import PRACTICE_BLOCKS
from reachlab.tasks.base import Task
from reachlab.tasks.pursuit import PursuitTask
from reachlab.tasks.snakes import SNAKES


class Rules(BaseRules):
    def task(self, start: RunStart) -> Task:
        """A session goes through all the snakes, in its own order, before any comes twice."""
        earlier = self.plans()[: start.run.position]
        first = sum(plan.trials for plan in earlier if plan.part.kind != EYES)
        order = np.random.default_rng(self.record.seed).permutation(SNAKES)
        snakes = order.take(range(first, first + start.plan.trials), mode="wrap")
        share = 0.0 if start.plan.mode == "offline" else 1 - start.run.assistance
        return PursuitTask(self.protocol, snakes.tolist(), share)

    def practice(self, rng: np.random.Generator) -> Task:
        return PursuitTask(self.protocol, rng.choice(SNAKES, PRACTICE_BLOCKS).tolist(), 0.0)

    def check_decoder(self, decoder: Decoder) -> None:
        if decoder.method != "pls-kalman" or decoder.parameters["order"] == 1:
            raise InputError(
                "Pursuit needs a decoder of the hand's position, and this one gives none. Use a "
                "pls-kalman decoder that was calibrated on measured movement."
            )

    def calibration(
        self, request: CalibrationRequest, folder: Path, in_use: Decoder | None
    ) -> tuple[Calibrator, CalibrationRequest]:
        options = {"amplitude": "on" if self.protocol.pursuit.amplitude_correction else "off"}
        return super().calibration(replace(request, options=options), folder, in_use)

    def news(self) -> str:
        aborted = sum(run.facts.get("aborted", 0) for run in self.counted)
        return f"Snakes aborted for a broad artefact, and repeated: {aborted}." if aborted else ""
