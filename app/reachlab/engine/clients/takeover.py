"""An engine whose window has crashed or hangs goes on recording, and a new window takes over."""

import contextlib
import json
import os
import time
from multiprocessing import AuthenticationError
from pathlib import Path

from reachlab.engine.clients.link import Address, EngineLink, Hub
from reachlab.paths import settings_folder

_SILENT_SECONDS = 3.0


class WindowWatch:
    """It watches only once a window has sent a heartbeat, so never in a headless session."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._beat: float | None = None
        self._lost_since: float | None = None
        self._file = _folder() / f"{os.getpid()}.json"

    def beat(self) -> None:
        self._beat = time.monotonic()

    @property
    def lost(self) -> bool:
        return self._lost_since is not None

    @property
    def seconds_alone(self) -> float:
        return 0.0 if self._lost_since is None else time.monotonic() - self._lost_since

    def look(self) -> None:
        if self._beat is None:
            return
        now = time.monotonic()
        lost = not self._hub.has("window") or now - self._beat > _SILENT_SECONDS
        if lost and not self.lost:
            self._lost_since = now
            self._leave_address()
        elif self.lost and not lost:
            self.close()

    def close(self) -> None:
        self._lost_since = None
        with contextlib.suppress(OSError):
            self._file.unlink()

    def _leave_address(self) -> None:
        address = self._hub.address
        with contextlib.suppress(OSError):
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Whoever has the key commands the engine, so only this user may read it.
            self._file.touch(mode=0o600)
            self._file.write_text(json.dumps([address.path, address.key.hex()]), encoding="utf-8")


def find_orphan() -> Address | None:
    """An engine of this user's that is waiting for a new window."""
    for file in _folder().glob("*.json"):
        try:
            path, key = json.loads(file.read_text(encoding="utf-8"))
            address = Address(str(path), bytes.fromhex(key))
            EngineLink(address, "").close()
            return address
        except (OSError, EOFError, AuthenticationError):
            with contextlib.suppress(OSError):
                file.unlink()
        except (ValueError, TypeError):
            continue  # It is still being written.
    return None


def _folder() -> Path:
    return settings_folder() / "waiting-engines"
