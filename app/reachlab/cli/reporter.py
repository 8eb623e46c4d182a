"""A headless session's progress, on standard error."""

import contextlib
from collections.abc import Iterator

from reachlab.cli.output import clock, progress_bar, say, warn
from reachlab.decoders.base import Progress
from reachlab.engine.clients.updates import Notice, SessionStatus
from reachlab.engine.headless import Reporter


class _Terminal(Reporter):
    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._doing = ""

    def notice(self, notice: Notice) -> None:
        (say if notice.level == "info" else warn)(notice.text)

    def cue(self, text: str) -> None:
        if text:
            say(f"Cue: {text}")

    def progress(self, status: SessionStatus) -> None:
        runs = status.schedule
        if status.activity == "running":
            doing = f"Run {status.position + 1} of {len(runs)}: {runs[status.position].mode}"
        else:
            doing = "Calibrating" if status.calibration else self._doing
        if doing != self._doing:
            self._doing = doing
            say(doing)
        total = sum(run.seconds + run.rest_seconds for run in runs)
        if total < float("inf"):
            self._bar(1 - status.seconds_left / total, f"at most {clock(status.seconds_left)} left")


@contextlib.contextmanager
def terminal_reporter() -> Iterator[Reporter]:
    with progress_bar() as bar:
        yield _Terminal(bar)
