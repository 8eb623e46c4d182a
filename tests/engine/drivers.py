"""Two ways to drive an engine: in this process in fast time, or as its window over the link."""

import subprocess
import sys
import threading
import time

import pyxdf

from reachlab.engine.clients import commands as cmd
from reachlab.engine.clients.link import EngineLink, Hub
from reachlab.engine.clients.updates import Notice, Status
from reachlab.engine.host import Host
from tests.engine.protocols import SIM

PATIENCE_SECONDS = 120


def wait_until(condition, step=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        step()
    return found


def reachlab(*arguments, **options):
    """Start the real command line."""
    return subprocess.Popen(
        [sys.executable, "-m", "reachlab", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def load_streams(path):
    """By name, and the EEG as `EEG`, as pyxdf gives them with its default settings."""
    streams, _ = pyxdf.load_xdf(str(path))
    return {
        "EEG" if stream["info"]["type"] == ["EEG"] else stream["info"]["name"][0]: stream
        for stream in streams
    }


class FastEngine:
    def __init__(self, study):
        self.study, self.notices = study, []
        self.hub = Hub()
        self.host = Host(self.hub, self.notices.append)

    def begin(self, protocol, source=SIM, **options):
        self.host.connect(cmd.Connect(source, seed=1), fast=True)
        self.host.obey(cmd.BeginSession(self.study, "P1", protocol, **options))
        return self.host.session

    def obey(self, *commands):
        for command in commands:
            self.host.obey(command)

    def until(self, condition):
        return wait_until(condition, self.host.step)

    def close(self):
        try:
            self.host.close()
        finally:
            self.hub.close()


class Window:
    """What a window does, without the drawing."""

    def __init__(self, address, role="window"):
        self.link = EngineLink(address, role)
        self.status, self.updates = Status(), []
        self.beating = role == "window"
        self._sending, self._closed = threading.Lock(), threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def _beat(self):
        while not self._closed.wait(0.3):
            if self.beating:
                self.send(cmd.Heartbeat())

    def send(self, *commands):
        with self._sending:
            for command in commands:
                self.link.send(command)

    def listen(self):
        for update in self.link.receive(0.02):
            if isinstance(update, Status):
                self.status = update
            else:
                self.updates.append(update)

    def until(self, condition):
        return wait_until(condition, self.listen)

    def heard(self, kind):
        return [update for update in self.updates if isinstance(update, kind)]

    def reaches(self, activity):
        self.until(lambda: self.status.session and self.status.session.activity == activity)

    def begin(self, source, study, protocol, **options):
        self.send(cmd.Connect(source), cmd.BeginSession(study, "P1", protocol, **options))
        self.until(lambda: self.status.session or self.errors)
        assert not self.errors
        return self.status.session.folder

    def end(self):
        self.send(cmd.EndSession())
        self.until(lambda: self.status.session is None)

    @property
    def errors(self):
        return [notice.text for notice in self.heard(Notice) if notice.level == "error"]

    def close(self):
        self._closed.set()
        self._heart.join()
        self.link.close()
