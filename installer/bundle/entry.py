"""Where the bundle's programs begin, and with them each child process that they start."""

import multiprocessing
import os
import sys

from reachlab.paths import settings_folder

_LARGEST_LOG_BYTES = 1_000_000


def log_without_console() -> None:
    """From the Start menu there are no standard streams, and libraries that print would fail."""
    if sys.stdout is not None and sys.stderr is not None:
        return
    log = settings_folder() / "window.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > _LARGEST_LOG_BYTES:
            os.truncate(log, 0)
        descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
    except OSError:
        descriptor = os.open(os.devnull, os.O_WRONLY)
    sys.stdout = sys.stderr = os.fdopen(
        descriptor, "w", buffering=1, encoding="utf-8", errors="backslashreplace"
    )


if __name__ == "__main__":
    log_without_console()
    # A child process is this same program, and goes no further than here.
    multiprocessing.freeze_support()

    from reachlab.cli import main

    main()
