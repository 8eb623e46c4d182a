"""Slow work, in a process of its own so that neither it nor its imports can stall the window."""

import contextlib
import multiprocessing
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from reachlab.errors import InputError
from reachlab.priority import become_worker

if TYPE_CHECKING:
    # On Windows a pipe's ends are no `Connection`s.
    from multiprocessing.connection import _ConnectionBase


class _Superseded(Exception):
    pass


@dataclass(frozen=True)
class Channel:
    """What a piece of work speaks to the window through."""

    connection: "_ConnectionBase"
    ticket: int
    writes: bool
    """Then the work is finished even if nobody waits for it any more."""

    def progress(self, fraction: float, doing: str) -> None:
        self._tell("progress", (fraction, doing))

    def preview(self, value: Any) -> None:
        """A part of the answer that is worth showing already."""
        self._tell("preview", value)

    def send(self, kind: str, value: Any) -> None:
        # The pipe closes when the window has gone.
        with contextlib.suppress(OSError):
            self.connection.send((self.ticket, kind, value))

    def _tell(self, kind: str, value: Any) -> None:
        if not self.writes and self.connection.poll():
            raise _Superseded
        self.send(kind, value)


class Worker(QObject):
    """Only the newest request is answered."""

    changed = Signal()
    previewed = Signal(object)
    done = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy, self.fraction, self.doing = False, 0.0, ""
        self._ticket, self._writes = 0, False
        self._running: tuple[BaseProcess, _ConnectionBase] | None = None
        self._timer = QTimer(self, interval=25)
        self._timer.timeout.connect(self._collect)

    def start(self, work: Callable[[Channel], Any], writes: bool = False) -> None:
        """`work` must be picklable: a module's function, or a `partial` of one."""
        if self._running is None or not self._running[0].is_alive():
            self.stop()
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with theirs:
                process.start()
            self._running = process, ours
        self._ticket, self._writes = self._ticket + 1, writes
        self._running[1].send((self._ticket, writes, work))
        self.busy, self.fraction, self.doing = True, 0.0, "Starting"
        self._timer.start()
        self.changed.emit()

    def close(self) -> None:
        """Stop, but only after any work that writes files."""
        while self.busy and self._writes and self._running:
            self._running[1].poll(0.1)
            self._collect()
        self.stop()

    def stop(self) -> None:
        self._timer.stop()
        self.busy = False
        if self._running is not None:
            process, connection = self._running
            self._running = None
            process.kill()
            process.join()
            connection.close()

    def _collect(self) -> None:
        try:
            while self.busy and self._running and self._running[1].poll():
                ticket, kind, value = self._running[1].recv()
                if ticket == self._ticket:
                    self._take(kind, value)
        except (EOFError, OSError):
            self.stop()
            self._take("failed", "The work stopped, perhaps for lack of memory. Try it again.")

    def _take(self, kind: str, value: Any) -> None:
        if kind == "progress":
            self.fraction, self.doing = value
        elif kind == "preview":
            self.previewed.emit(value)
        else:
            self.busy = False
            self._timer.stop()
            (self.done if kind == "done" else self.failed).emit(value)
        self.changed.emit()


def _serve(connection: "_ConnectionBase") -> None:
    become_worker()
    with contextlib.suppress(EOFError, OSError):
        while True:
            ticket, writes, work = connection.recv()
            if writes or not connection.poll():
                _answer(Channel(connection, ticket, writes), work)


def _answer(channel: Channel, work: Callable[[Channel], Any]) -> None:
    try:
        channel.send("done", work(channel))
    except _Superseded:
        return
    except InputError as error:
        channel.send("failed", str(error))
    except Exception as error:
        problem = f"That did not work ({type(error).__name__}: {error}). No recording was changed."
        channel.send("failed", problem)
