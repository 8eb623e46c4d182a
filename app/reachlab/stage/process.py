"""Start the stage in a process of its own. Importing this loads neither Qt nor psychopy."""

import faulthandler
import multiprocessing
import os
import signal
import sys
from multiprocessing.process import BaseProcess

from reachlab.engine.clients.link import Address, EngineLink


def start_stage(address: Address, windowed: bool) -> BaseProcess:
    """The process ends when the engine does. Unless `windowed`, it only plays sound."""
    process = multiprocessing.get_context("spawn").Process(
        target=_run, args=(address, windowed), name="reachlab-stage", daemon=True
    )
    process.start()
    return process


def _run(address: Address, windowed: bool) -> None:
    # Ctrl-C reaches the whole process group, and it is the engine that decides when to end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    mute_libraries()
    try:
        link = EngineLink(address, "stage")
    except (OSError, EOFError):
        return  # The engine has already ended.

    from reachlab.stage.relay import Relay

    relay = Relay(link)
    if windowed:
        from reachlab.stage.qt import prepare_qt

        prepare_qt()
        from reachlab.stage.window import run_window

        run_window(relay)
    else:
        relay.listen()
    sys.stderr.flush()
    # Audio drivers can hang in their exit handlers, and the stage has nothing to save.
    os._exit(0)


def mute_libraries(crashes_too: bool = False) -> None:
    """Keep psychopy and ALSA off the terminal. Tracebacks and crashes can still reach it."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    errors_to = nowhere if sys.stderr is None or crashes_too else sys.stderr.fileno()
    # Both are replaced: on Windows, a console's stream fails once its descriptor leads elsewhere.
    sys.stdout, sys.stderr = (
        os.fdopen(os.dup(target), "w", buffering=1, encoding="utf-8", errors="backslashreplace")
        for target in (nowhere, errors_to)
    )
    faulthandler.enable(sys.stderr)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
