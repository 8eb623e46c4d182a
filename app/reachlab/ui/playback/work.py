"""What runs in playback's worker. It imports late, so that the window never pays for that."""

from pathlib import Path

from reachlab.storage.session import SessionRecord
from reachlab.ui.models.worker import Channel
from reachlab.ui.playback.reel import Reel


def read_contents(folder: Path, channel: Channel) -> SessionRecord:
    from reachlab.ui.playback import loading

    return loading.read_contents(folder)


def load_reel(
    folder: Path, number: int, decoder: Path | None, scratch: Path, channel: Channel
) -> Reel:
    from reachlab.ui.playback import loading

    return loading.load_reel(folder, number, decoder, scratch)
