"""Judging the electrodes again and again beside the engine's loop, and saying what is found."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import Notice
from reachlab.engine.electrodes.assessment import Assessment, assess
from reachlab.engine.electrodes.messages import Findings, Quality
from reachlab.engine.electrodes.monitor import Monitor
from reachlab.engine.electrodes.run_watch import RunWatch
from reachlab.engine.session.live import Session
from reachlab.signals.quality.rate import RateMeter
from reachlab.signals.quality.verdicts import DEFAULT_LIMITS, ImpedanceLimits, Verdict
from reachlab.sources.base import Source

_JUDGED_SECONDS = (2.0, 8.0)
"""The least and the most signal that a verdict rests on."""
_STALE_SECONDS = 2.0
_SILENT = "No samples are arriving. Check the amplifier and its program."
_EVERY_SECONDS = 1.0
_EVERY_SECONDS_IN_A_RUN = 2.0


class Judging:
    def __init__(
        self,
        source: Source,
        monitor: Monitor,
        worker: Executor,
        hub: Hub,
        tell: Callable[[Notice], None],
    ) -> None:
        self.verdicts: tuple[Verdict, ...] = ()
        self.chosen_limits = DEFAULT_LIMITS
        self.with_spectrum = False
        self._source, self._monitor, self._worker = source, monitor, worker
        self._hub, self._tell = hub, tell
        self._rate = RateMeter(source.info.sfreq)
        self._watch = RunWatch()
        self._job: Future[Assessment] | None = None
        self._began = self._began_at_sample = -np.inf
        self._heard = np.inf
        self._rate_told = False

    def count_arrival(self) -> None:
        if self._source.amplifier:
            self._heard = time.monotonic()
            self._rate.add(self._heard, self._monitor.samples)

    def start_afresh(self) -> None:
        self._job = None
        self._began = self._began_at_sample = -np.inf

    def attend(self, session: Session | None) -> None:
        if session is not None and self._watch.notice_new_run(session):
            self.start_afresh()
        if self._job is None and self._is_due(session):
            self._begin(session)
        # Fast time waits for the verdicts, so that a seed gives the same ones on any computer.
        if self._job is not None and (self._source.fast or self._job.done()):
            job, self._job = self._job, None
            self._take(job.result(), session)

    def _is_due(self, session: Session | None) -> bool:
        samples, sfreq = self._monitor.samples, self._monitor.info.sfreq
        if samples < (1 if self._source.ended else _JUDGED_SECONDS[0] * sfreq):
            return False
        running = session is not None and session.running
        if self._source.fast and running:
            return samples - self._began_at_sample >= _JUDGED_SECONDS[1] * sfreq
        every = _EVERY_SECONDS_IN_A_RUN if running else _EVERY_SECONDS
        return time.monotonic() - self._began >= every

    def _begin(self, session: Session | None) -> None:
        self._began, self._began_at_sample = time.monotonic(), self._monitor.samples
        limits = self.chosen_limits
        if self._began - self._heard > _STALE_SECONDS:
            # Old samples must not keep the map green.
            self._hub.send(Quality(()), "window", droppable=True)
            self._hub.send(Findings((_SILENT,), limits=limits), "window", droppable=True)
            return
        if session is not None:
            wanted = session.protocol.electrodes
            limits = ImpedanceLimits(wanted.good_kohm, wanted.fair_kohm)
        info, pieces = self._monitor.info, self._monitor.newest(_JUDGED_SECONDS[1])
        impedances, with_spectrum = self._source.impedances(), self.with_spectrum
        self._job = self._worker.submit(
            lambda: assess(info, np.concatenate(pieces), limits, impedances, with_spectrum)
        )

    def _take(self, assessment: Assessment, session: Session | None) -> None:
        self.verdicts, findings = assessment
        if rate := self._rate.warning():
            findings = replace(findings, warnings=(rate, *findings.warnings))
        self._hub.send(Quality(self.verdicts), "window", droppable=True)
        self._hub.send(findings, "window", droppable=True)
        if session is None:
            self._rate_told = False
            return
        session.quality = self.verdicts
        # In a session nobody is looking at the Electrodes page.
        if self._watch.awaits_start and findings.test_signal:
            self._alert(findings.test_signal, session)
        if rate and not self._rate_told:
            self._rate_told = True
            self._alert(rate, session)
        seconds = self._began_at_sample / self._monitor.info.sfreq
        if gone_bad := self._watch.take(self.verdicts, seconds, session):
            self._alert(gone_bad, session)

    def _alert(self, text: str, session: Session) -> None:
        session.folder.log(text)
        self._tell(Notice("warning", text))
