"""What a paradigm can decide about its session, and what holds unless it does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.results import CalibrationResult
from reachlab.arrays import Ints
from reachlab.decoders.base import Decoder, Progress
from reachlab.engine.session.folder import LiveFolder
from reachlab.protocols.parts import EYES
from reachlab.protocols.schema import Protocol
from reachlab.protocols.timeline import RunPlan, plan_runs
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.storage.session import RunRecord, SessionRecord
from reachlab.tasks.base import Task

Calibrator = Callable[[CalibrationRequest, Progress], tuple[Decoder, CalibrationResult]]


@dataclass(frozen=True)
class RunStart:
    plan: RunPlan
    run: RunRecord
    rng: np.random.Generator
    """From the seed and the run's place in the schedule."""
    folder: LiveFolder
    info: StreamInfo
    decoder: Decoder | None


class BaseRules(ABC):
    """All that it knows is in the session's record, so that a resumed session goes on alike."""

    calibrates_at_end: ClassVar[bool] = False
    """For a paradigm without feedback, whose calibration is its result."""

    def __init__(self, protocol: Protocol, record: SessionRecord) -> None:
        self.protocol, self.record = protocol, record
        self._plans = plan_runs(protocol)

    @abstractmethod
    def task(self, start: RunStart) -> Task: ...

    @abstractmethod
    def practice(self, rng: np.random.Generator) -> Task:
        """A short run without feedback."""

    def plans(self) -> list[RunPlan]:
        """The schedule as it now stands. It is asked for often, and what has run must stay put."""
        return self._plans

    def rest_seconds(self, plan: RunPlan, run: RunRecord) -> float:
        return plan.rest_seconds

    def flows_into(self, due: RunPlan) -> bool:
        """A new part has instructions to read, so it waits for the experimenter."""
        return not due.first_of_part

    def feed(self, chunk: Chunk, ticks: Ints, task: Task) -> None:  # noqa: B027
        """See a run's raw samples, just before its task advances over the `ticks` among them."""

    def news(self) -> str:
        """A line for the experimenter, which stays on the Run page for as long as it is given."""
        return ""

    def flicker_frequencies(self) -> tuple[float, ...]:
        """With any, the photosensitivity warning is shown whenever no run is going on."""
        return ()

    def check_decoder(self, decoder: Decoder) -> None:  # noqa: B027
        """Raise `InputError` if a decoder of a fitting method still cannot serve the protocol."""

    def run_ended(self, run: RunRecord, task: Task) -> None:  # noqa: B027
        """May add to `run.facts`."""

    def ready_decoder(self, info: StreamInfo) -> Decoder | None:
        """A decoder to begin with, for a method that needs no calibration."""
        return None

    @property
    def counted(self) -> list[RunRecord]:
        return [run for run in self.record.runs if run.counts]

    def training_runs(self) -> list[RunRecord]:
        from_online = self.protocol.decoder.learn_from_online
        return [run for run in _with_trials(self.counted) if from_online or run.mode == "offline"]

    def calibration(
        self, request: CalibrationRequest, folder: Path, in_use: Decoder | None
    ) -> tuple[Calibrator, CalibrationRequest]:
        """A module's own function, since it runs in another process, and what to give it."""
        return calibrate, request

    def since_calibration(self) -> list[RunRecord]:
        made = self.record.decoders[-1].after_runs if self.record.decoders else 0
        return _with_trials([run for run in self.record.runs[made:] if run.counts])

    def needs_calibration(self, due: RunPlan | None) -> bool:
        """Calibrate is the next step: a click, unless the session is automatic."""
        fresh = any(run.mode == "offline" for run in self.since_calibration())
        if due is None:
            return self.calibrates_at_end and fresh
        in_use = self.record.last_decoder
        return due.mode != "offline" and (in_use is None or (fresh and not in_use.chosen))

    def recalibrates(self, due: RunPlan | None) -> bool:
        """Whether to calibrate now without a click, and accept the result unseen."""
        rule = self.protocol.decoder
        online = [run for run in self.since_calibration() if run.mode != "offline"]
        if not online or due is None or due.mode == "offline":
            return False
        poor = online[-1].accuracy is not None and online[-1].accuracy < rule.recalibrate_below
        return poor or 0 < rule.recalibrate_every <= len(online)


def _with_trials(runs: list[RunRecord]) -> list[RunRecord]:
    return [run for run in runs if run.trials and run.kind != EYES]
