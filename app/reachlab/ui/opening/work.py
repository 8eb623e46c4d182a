"""What File > Open does in its worker, which also spares the window their heavy imports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from reachlab.analysis.contents import read_contents
from reachlab.analysis.results import CalibrationResult
from reachlab.errors import InputError
from reachlab.protocols.directions import parse_label
from reachlab.protocols.methods import IMAGERY_METHODS, TRAJECTORY_METHODS, added_methods
from reachlab.ui.models.worker import Channel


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
        steers = self.method in (*TRAJECTORY_METHODS, *IMAGERY_METHODS, *added_methods())
        return steers and not self.kinematics and all(map(parse_label, self.events.values()))


def read(paths: Iterable[Path], channel: Channel) -> None:
    for path in paths:
        try:
            channel.preview((path, read_contents(path)))
        except InputError as error:
            channel.preview((path, str(error)))


def calibrate(trials: Trials, channel: Channel) -> tuple[bytes, CalibrationResult]:
    """The content of the decoder's file, and how good it is."""
    from reachlab.analysis import calibration
    from reachlab.storage.decoder_file import encode_decoder

    decoder, result = calibration.calibrate(
        calibration.CalibrationRequest(**vars(trials)), channel.progress
    )
    return encode_decoder(decoder), result


def add_to_participant(study: Path, pseudonym: str, trials: Trials, channel: Channel) -> Path:
    from reachlab.analysis.importing import import_session

    asked = (trials.recordings, trials.events, trials.window, trials.method, trials.channels)
    return import_session(study, pseudonym, *asked, channel.progress)
