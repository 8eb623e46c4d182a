"""The engine in a process of its own, so that nothing the window does can delay it."""

import multiprocessing
import signal
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from reachlab.engine.clients.link import Address, Hub

_START_SECONDS = 120
_ALONE_SECONDS = 3600
"""How long a session waits for a new window. After that it ends, and can be resumed."""


def start_engine() -> tuple[BaseProcess, Address]:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender,), name="reachlab-engine")
    with receiver:
        with sender:
            process.start()
        if not receiver.poll(_START_SECONDS):
            process.kill()
            raise OSError("the engine did not start")
        return process, receiver.recv()


def _serve(address_to: Connection) -> None:
    # Ctrl-C in the terminal reaches every process; the window decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hub = Hub()
    with address_to:
        address_to.send(hub.address)
    # Clients can connect while the numerical libraries load.
    from reachlab.engine.conditions import loop_conditions
    from reachlab.engine.host import Host

    host = Host(hub)
    signal.signal(signal.SIGTERM, lambda *_: setattr(host, "quitting", True))
    parent, window = multiprocessing.parent_process(), host.supervisor.window
    try:
        with loop_conditions():
            while not host.quitting:
                host.step()
                if hub.has("window") or parent is None or parent.is_alive():
                    continue
                window.look()
                unfinished = host.session is not None and host.session.activity != "finished"
                if not (unfinished and window.lost and window.seconds_alone < _ALONE_SECONDS):
                    break
    finally:
        try:
            host.close()
        finally:
            hub.close()
