"""Running the probes. Each has its own process, since a broken driver aborts or hangs."""

import multiprocessing
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal

from reachlab.doctor import probes
from reachlab.errors import InputError
from reachlab.stage.process import mute_libraries

_PATIENCE_SECONDS = 90
_CRASHED = {
    "screen": "The screen could not be opened. Start Reachlab from a desktop, and check DISPLAY.",
    "opengl": "It needs the screen, and a graphics driver that works. Mend those.",
    "sound": "The audio driver crashed or hung. Reconnect the device, or update its driver.",
}


@dataclass(frozen=True)
class Diagnosis:
    name: str
    status: Literal["good", "fair", "bad"]
    text: str


def examine(study: Path) -> Iterator[Diagnosis]:
    checks: dict[str, Callable[[], str]] = {
        "installation": probes.installation,
        "screen": probes.screen,
        "opengl": probes.opengl,
        "sound": probes.sound,
        "lsl": probes.lsl,
        "disk": partial(probes.disk, study.absolute()),
    }
    context = multiprocessing.get_context("spawn")
    for name, probe in checks.items():
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=_probe, args=(name, probe, theirs), daemon=True)
        with theirs:
            process.start()
        failed = Diagnosis(name, "bad", _CRASHED.get(name, "It crashed. Install Reachlab again."))
        try:
            found = ours.recv() if ours.poll(_PATIENCE_SECONDS) else failed
        except (EOFError, OSError):
            found = failed
        finally:
            ours.close()
            process.kill()
            process.join()
        yield found


def _probe(name: str, probe: Callable[[], str], answer: Connection) -> None:
    mute_libraries(crashes_too=True)
    try:
        text = probe()
        found = Diagnosis(name, "fair" if isinstance(text, probes.Doubt) else "good", str(text))
    except InputError as error:
        found = Diagnosis(name, "bad", str(error))
    except Exception as error:
        found = Diagnosis(name, "bad", f"{type(error).__name__}: {error}. Install Reachlab again.")
    answer.send(found)
    # Drivers can hang in their exit handlers.
    os._exit(0)
