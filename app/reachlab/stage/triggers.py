"""Trigger codes to a serial or a parallel port, through psychopy, on a thread of their own."""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from reachlab.engine.clients.updates import Trigger, TriggerPorts

_PULSE_SECONDS = 0.01
_BAUD_RATE = 115200

_Write = Callable[[int], object]


class TriggerSender:
    """Each code stands for 10 ms, and then 0 for as long, so that two never run together."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._requests: queue.SimpleQueue[TriggerPorts | Trigger] = queue.SimpleQueue()
        self._ports: dict[str, _Write] = {}
        self._opened = contextlib.ExitStack()
        threading.Thread(target=self._serve, name="triggers", daemon=True).start()

    def ask(self, request: TriggerPorts | Trigger) -> None:
        self._requests.put(request)

    def _serve(self) -> None:
        while True:
            request = self._requests.get()
            if isinstance(request, TriggerPorts):
                self._open(request)
            elif self._ports:
                self._write(request.code)
                self._write(0)

    def _open(self, ports: TriggerPorts) -> None:
        self._ports.clear()
        with contextlib.suppress(OSError):
            self._opened.close()
        os.environ["PSYCHOPYNOPACKAGES"] = "1"
        for name, opener in ((ports.serial, self._serial), (ports.parallel, _parallel)):
            if not name:
                continue
            try:
                self._ports[name] = opener(name)
            except Exception:  # psychopy's drivers raise anything.
                self._fail(name, "cannot be opened")
        self._write(0)

    def _serial(self, name: str) -> _Write:
        from psychopy.hardware import serialdevice

        class TriggerBox(serialdevice.SerialDevice):
            def isAwake(self) -> bool:
                """psychopy would ask with a byte, which the amplifier would take for a code."""
                return True

        port: Any = TriggerBox(port=name, baudrate=_BAUD_RATE).com
        port.write_timeout = 1.0
        self._opened.callback(serialdevice.ports.pop, name, None)
        self._opened.callback(port.close)
        return lambda code: port.write(bytes([code]))

    def _write(self, code: int) -> None:
        for name, write in list(self._ports.items()):
            try:
                write(code)
            except OSError:
                del self._ports[name]
                self._fail(name, "has stopped working")
        time.sleep(_PULSE_SECONDS)

    def _fail(self, name: str, what: str) -> None:
        self._report(
            f"The trigger port {name} {what}, so it gets no codes. Check its cable, and its name "
            "under [outputs] in the protocol; then end the session and resume it."
        )


def _parallel(name: str) -> _Write:
    from psychopy.parallel import ParallelPort

    write: _Write = ParallelPort(int(name, 16) if name.lower().startswith("0x") else name).setData
    return write
