"""A session's calibration: under way, on offer, or neither."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.results import CalibrationResult
from reachlab.decoders.base import Decoder
from reachlab.engine.clients.updates import CalibrationStatus
from reachlab.engine.session.calibration_job import CalibrationJob
from reachlab.engine.session.folder import LiveFolder
from reachlab.engine.session.schedule import Schedule
from reachlab.protocols.parts import EYES
from reachlab.storage.session import DecoderRecord

# As many as the published calibration has.
_MOST_FOLDS = 6


class SessionCalibration:
    def __init__(self, folder: LiveFolder, schedule: Schedule) -> None:
        self._folder, self._schedule = folder, schedule
        self.like: Decoder | None = None
        """The decoder whose channels and features are kept."""
        self.job: CalibrationJob | None = None
        self.offer: tuple[Decoder, CalibrationResult, DecoderRecord] | None = None
        self.in_use: CalibrationResult | None = None
        self.asked = True
        """False when a rule started it, and then nobody is asked to accept it either."""
        self.pictures = True
        """False where there is no window to show them."""
        self.tried_after = -1
        """How many runs there were at the last attempt, so that a rule tries only once."""

    @property
    def busy(self) -> bool:
        return self.job is not None or self.offer is not None

    def request(self) -> CalibrationRequest:
        settings, record = self._schedule.protocol.decoder, self._folder.record
        paths = [self._folder.path / run.file for run in self._schedule.training_runs()]
        eye_runs = [run for run in self._schedule.counted if run.kind == EYES and run.trials]
        return CalibrationRequest(
            recordings=tuple(paths),
            method=settings.method,
            channels=settings.channels,
            montage=record.montage.settings,
            like=self.like,
            most_folds=_MOST_FOLDS,
            seed=record.seed,
            last_is_open=True,
            eye_runs=tuple(self._folder.path / run.file for run in eye_runs),
            protocol=self._schedule.protocol,
            pictures=self.pictures,
        )

    def start(
        self, asked: bool, in_use: Decoder | None, choices: Mapping[str, tuple[str, ...]]
    ) -> None:
        self.asked, self.tried_after = asked, len(self._folder.record.runs)
        request = replace(self.request(), choices=choices)
        calibrator, request = self._schedule.rules.calibration(request, self._folder.path, in_use)
        self.job = CalibrationJob(request, self._folder.recorder.flush, calibrator)
        self._folder.log("Calibration began.")

    def cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()
            self._folder.log("Calibration was cancelled.")
        self.job = self.offer = None

    def collect(self, failed: Callable[[str], None]) -> None:
        """Turn a finished job into an offer."""
        job = self.job
        if job is None or not (job.outcome or job.problem):
            return
        self.job = None
        if job.outcome is None:
            self._folder.log(job.problem)
            failed(job.problem)
            return
        decoder, result = job.outcome
        self.offer = (decoder, result, self._folder.add_decoder(decoder, result))
        self._folder.log(f"Calibration made {self.offer[2].file}. {result.sentence}")

    def status(self) -> CalibrationStatus | None:
        if self.offer is not None:
            return CalibrationStatus(1.0, "Done", self.offer[1])
        return CalibrationStatus(self.job.fraction, self.job.doing) if self.job else None
