"""The private line between the engine and its clients: a Unix socket or a named pipe.

It is never a network port, and a client must know the engine's random key before anything that it
sends is read.
"""

import contextlib
import pickle
import queue
import secrets
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Listener
from typing import TYPE_CHECKING

from reachlab.engine.clients.commands import Command

if TYPE_CHECKING:
    # What a socket's and a Windows pipe's connections have in common.
    from multiprocessing.connection import _ConnectionBase

# A hung client must not fill the engine's memory: past this it is cut off.
_BACKLOG = 5000
# A client this far behind is spared the updates that the next ones replace or that only feed plots.
_BUSY = 50


@dataclass(frozen=True)
class Address:
    path: str
    key: bytes


class EngineLink:
    """A client's end. `role` is `window` or `stage`, and decides what it is sent."""

    def __init__(self, address: Address, role: str) -> None:
        self._connection = Client(address.path, authkey=address.key)
        self._connection.send(role)
        self.open = True

    def send(self, command: Command) -> None:
        try:
            self._connection.send(command)
        except OSError:
            self.open = False

    def receive(self, timeout: float = 0.0, most: int = 200) -> list[object]:
        """The updates that have arrived. `open` turns false once the engine has gone."""
        updates: list[object] = []
        try:
            while len(updates) < most and self._connection.poll(0 if updates else timeout):
                updates.append(self._connection.recv())
        except (EOFError, OSError):
            self.open = False
        return updates

    def close(self) -> None:
        self.open = False
        self._connection.close()


class _Peer:
    """The engine's end of one line, with a thread for sending so that the loop never waits."""

    def __init__(self, connection: "_ConnectionBase", role: str) -> None:
        self.connection, self.role = connection, role
        self.outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.sender = threading.Thread(target=self._send_all, daemon=True)
        self.sender.start()

    def _send_all(self) -> None:
        with contextlib.suppress(OSError), self.connection:
            while (update := self.outbox.get()) is not None:
                self.connection.send_bytes(update)


class Hub:
    """The engine's side: accepts clients, gathers their commands and sends them updates."""

    def __init__(self) -> None:
        key = secrets.token_bytes(32)
        self._listener = Listener(authkey=key)
        self.address = Address(str(self._listener.address), key)
        self._peers: list[_Peer] = []
        self._arrivals: queue.SimpleQueue[_Peer] = queue.SimpleQueue()
        self._closing = False
        self._acceptor = threading.Thread(target=self._accept_all, daemon=True)
        self._acceptor.start()

    def _accept_all(self) -> None:
        while not self._closing:
            with contextlib.suppress(AuthenticationError, EOFError, OSError):
                connection = self._listener.accept()
                self._arrivals.put(_Peer(connection, connection.recv()))

    def admit(self) -> list[str]:
        """Take in the clients that have connected since the last call, and give their roles."""
        roles = []
        while not self._arrivals.empty():
            self._peers.append(self._arrivals.get())
            roles.append(self._peers[-1].role)
        return roles

    def has(self, role: str) -> bool:
        return any(peer.role == role for peer in self._peers)

    def commands(self) -> Iterator[Command]:
        for peer in list(self._peers):
            try:
                while peer.connection.poll():
                    yield peer.connection.recv()
            except (EOFError, OSError):
                self._drop(peer)

    def send(self, update: object, *roles: str, droppable: bool = False) -> None:
        for peer in [peer for peer in self._peers if peer.role in roles]:
            waiting = peer.outbox.qsize()
            if waiting > _BACKLOG:
                self._drop(peer)
            elif not (droppable and waiting > _BUSY):
                # Encoded here: in the sending thread, the loop could change it half way.
                peer.outbox.put(pickle.dumps(update))

    def dismiss_earlier(self, role: str, farewell: object) -> None:
        """Keep only the newest client of this role."""
        for peer in [peer for peer in self._peers if peer.role == role][:-1]:
            peer.outbox.put(pickle.dumps(farewell))
            self._drop(peer)

    def _drop(self, peer: _Peer) -> None:
        if peer in self._peers:
            self._peers.remove(peer)
            peer.outbox.put(None)

    def close(self) -> None:
        self._closing = True
        # Only a connection wakes a thread that is waiting for one.
        with contextlib.suppress(AuthenticationError, EOFError, OSError):
            EngineLink(self.address, "").close()
        self._acceptor.join(timeout=2)
        self._listener.close()
        self.admit()
        for peer in list(self._peers):
            self._drop(peer)
            peer.sender.join(timeout=2)
