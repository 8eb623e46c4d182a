"""What File > Open does in other processes, which also spares the window their heavy imports."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from reachlab.analysis.contents import read_contents
from reachlab.analysis.results import CalibrationResult
from reachlab.errors import InputError
from reachlab.priority import become_worker
from reachlab.protocols.directions import parse_label
from reachlab.protocols.methods import IMAGERY_METHODS, TRAJECTORY_METHODS

Report = Callable[..., None]


@dataclass(frozen=True)
class Trials:
    recordings: tuple[Path, ...]
    events: Mapping[str, str]
    window: tuple[float, float] | None
    method: str
    channels: tuple[str, ...]
    kinematics: tuple[str, ...]

    @property
    def are_reaches(self) -> bool:
        """Whether they can become a session, which holds cued reaches."""
        steers = self.method in (*TRAJECTORY_METHODS, *IMAGERY_METHODS)
        return steers and not self.kinematics and all(map(parse_label, self.events.values()))


def read(paths: Iterable[Path], report: Report) -> None:
    for path in paths:
        try:
            report(path, read_contents(path))
        except InputError as error:
            report(path, str(error))


def calibrate(trials: Trials, report: Report) -> tuple[bytes, CalibrationResult]:
    """The content of the decoder's file, and how good it is."""
    from reachlab.analysis import calibration
    from reachlab.storage.decoder_file import encode_decoder

    decoder, result = calibration.calibrate(calibration.CalibrationRequest(**vars(trials)), report)
    return encode_decoder(decoder), result


def add_to_participant(study: Path, pseudonym: str, trials: Trials, report: Report) -> Path:
    from reachlab.analysis.importing import import_session

    asked = (trials.recordings, trials.events, trials.window, trials.method, trials.channels)
    return import_session(study, pseudonym, *asked, report)


def run(work: Callable[[Report], Any], window: Connection) -> None:
    become_worker()

    def send(kind: str, content: object) -> None:
        # A session that is being written is finished even if the window has gone.
        with contextlib.suppress(BrokenPipeError):
            window.send((kind, content))

    try:
        send("done", work(lambda *news: send("report", news)))
    except InputError as error:
        send("failed", str(error))
    except (ArithmeticError, MemoryError, OSError, ValueError) as error:
        send("failed", f"That did not work: {error!r}. Check the recordings, and try again.")
