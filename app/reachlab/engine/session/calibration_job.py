"""Calibration in a process of its own, so that it can neither stall nor crash a session."""

import contextlib
import multiprocessing
import threading
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.results import CalibrationResult
from reachlab.decoders.base import Decoder
from reachlab.engine.paradigms.base import Calibrator
from reachlab.errors import InputError
from reachlab.priority import become_worker
from reachlab.storage.run_reader import read_run


class CalibrationJob:
    """Ends with either `outcome` or `problem`."""

    def __init__(
        self,
        request: CalibrationRequest,
        before: Callable[[], None],
        calibrator: Calibrator = calibrate,
    ) -> None:
        """`before` gets the runs onto the disk; like the start-up, it must not hold the loop up."""
        self.fraction, self.doing = 0.0, "Starting"
        self.outcome: tuple[Decoder, CalibrationResult] | None = None
        self.problem = ""
        context = multiprocessing.get_context("spawn")
        self._results, sender = context.Pipe(duplex=False)
        self._worker = context.Process(
            target=_work, args=(calibrator, request, sender), daemon=True
        )
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._follow, args=(before, sender), daemon=True)
        self._thread.start()

    @property
    def pid(self) -> int | None:
        return self._worker.pid

    def wait(self, timeout: float) -> None:
        self._thread.join(timeout)

    def cancel(self) -> None:
        self._cancelled.set()

    def _follow(self, before: Callable[[], None], sender: Connection) -> None:
        outcome, problem = None, ""
        try:
            before()
            with sender:
                self._worker.start()
            while not (outcome or problem or self._cancelled.is_set()):
                if self._results.poll(0.05):
                    kind, content = self._results.recv()
                    if kind == "progress":
                        self.fraction, self.doing = content
                    outcome = content if kind == "done" else None
                    problem = content if kind == "failed" else ""
        except (EOFError, OSError):
            problem = (
                "Calibration stopped unexpectedly, perhaps for lack of memory. Close other "
                "programs, and calibrate again."
            )
        finally:
            self._results.close()
            if self._worker.pid is not None:
                self._worker.kill()
                self._worker.join()
        self.outcome, self.problem = outcome, problem


def _without_damaged_runs(
    request: CalibrationRequest,
) -> tuple[CalibrationRequest, tuple[str, ...]]:
    """One file that a crash or a lost disk has taken must not end the session."""
    usable, left_out = [], []
    for path in request.recordings:
        try:
            read_run(path)
            usable.append(path)
        except InputError:
            left_out.append(f"{path.name} is missing or damaged, and was left out.")
    if not usable:
        raise InputError("None of the runs can be read. Restore them, or record another.")
    return replace(request, recordings=tuple(usable)), tuple(left_out)


def _work(calibrator: Calibrator, request: CalibrationRequest, results: Connection) -> None:
    become_worker()
    # A closed pipe means that the engine has gone, and then nobody wants the result.
    with contextlib.suppress(BrokenPipeError):
        try:
            request, left_out = _without_damaged_runs(request)
            decoder, result = calibrator(request, lambda *done: results.send(("progress", done)))
            results.send(("done", (decoder, replace(result, warnings=left_out + result.warnings))))
        except InputError as error:
            results.send(("failed", str(error)))
        except (ArithmeticError, MemoryError, ValueError) as error:
            results.send(
                ("failed", f"Calibration failed: {error!r}. Check the electrodes, and try again.")
            )
