"""Keeping the window and the stage up to date, each kind of news at its own pace."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.status import scene
from reachlab.engine.clients.updates import Status, StreamsFound
from reachlab.engine.session.live import Session
from reachlab.sources.base import FoundStream
from reachlab.sources.lsl import find_streams
from reachlab.tasks.scene import Scene


class Pace:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._next = seconds, 0.0

    def is_due(self) -> bool:
        now = time.monotonic()
        if now < self._next:
            return False
        self._next = now + self._seconds
        return True

    def hurry(self) -> None:
        self._next = 0.0


class Publisher:
    def __init__(self, hub: Hub, status: Callable[[], Status]) -> None:
        self._hub, self._status = hub, status
        self._scene_pace, self._status_pace = Pace(0.02), Pace(0.2)
        self._scene: Scene | None = None
        self._searcher = ThreadPoolExecutor(1, "search")
        self._search: Future[tuple[FoundStream, ...]] | None = None

    def search_for_streams(self) -> None:
        self._search = self._search or self._searcher.submit(find_streams)

    def renew_status(self) -> None:
        self._status_pace.hurry()

    def renew_all(self) -> None:
        """For a client that has just connected."""
        self._scene = None
        self.renew_status()

    def publish(self, session: Session | None) -> None:
        hub = self._hub
        if self._search is not None and self._search.done():
            hub.send(StreamsFound(self._search.result()), "window")
            self._search = None
        if self._scene_pace.is_due() and (hub.has("stage") or hub.has("window")):
            shown = scene(session) if session else Scene()
            if shown != self._scene:
                self._scene = shown
                hub.send(shown, "stage", "window")
        if self._status_pace.is_due() and hub.has("window"):
            hub.send(self._status(), "window", droppable=True)

    def close(self) -> None:
        self._searcher.shutdown()
