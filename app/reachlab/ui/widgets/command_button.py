"""A button for one of the engine's commands, which knows when and why it would be refused."""

from collections.abc import Callable

from reachlab.engine.clients.commands import Command
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.basics import Button, refuse


class CommandButton(Button):
    def __init__(
        self,
        engine: EngineClient,
        text: str,
        command: Command,
        hint: str = "",
        instead: Callable[[], object] | None = None,
    ) -> None:
        """`instead` takes over the sending, for a command that is asked about first."""
        super().__init__(text)
        self._engine, self._command, self._hint = engine, command, hint
        self.clicked.connect(lambda: instead() if instead else engine.send(command))
        engine.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        refuse(self, self._engine.refusal(type(self._command)), self._hint)
