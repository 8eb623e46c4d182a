"""Choosing the protocol, the decoding method, and a decoder to start with."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent

from reachlab.engine.clients.updates import Notice
from reachlab.errors import InputError
from reachlab.protocols.loading import builtin_names
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import (
    Card,
    Choice,
    Label,
    ShortLabel,
    button,
    form,
    refuse,
    set_role,
)
from reachlab.ui.widgets.file_dialogs import ask_for_file
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled

if TYPE_CHECKING:
    from reachlab.ui.editor.correction import Correction
    from reachlab.ui.editor.window import ProtocolEditor

_IN_SESSION = "This cannot change during a session. End the session first."


class ProtocolCard(Card):
    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        super().__init__("Protocol")
        self._engine, self._setup = engine, setup
        self.protocols = Choice("Protocol", [(name, name) for name in builtin_names()])
        # `activated` also comes for the same choice again, which reads a corrected file afresh.
        self.protocols.activated.connect(lambda: self._choose(self.protocols.currentData()))
        self._open = button("Open file…", self._ask_for_protocol)
        self._edit = button("", self.edit)
        self.editor: ProtocolEditor | Correction | None = None
        self.about = Label(role="muted", wrap=True)
        self.methods = Choice("Method")
        self.methods.activated.connect(lambda: setup.choose_method(self.methods.currentData()))
        self._decoder = ShortLabel()
        self._browse = button("Choose…", self._ask_for_decoder)
        self._clear = button("Remove", lambda: setup.choose_decoder(None))

        chooser, decoder = row(self._edit, self._open), row(self._clear, self._browse)
        chooser.insertWidget(0, self.protocols, 1)
        decoder.insertWidget(0, self._decoder, 1)
        about = scrolled(column(self.about, STRETCH))
        about.setFixedHeight(66)
        self.add(chooser, about, form({"Method": self.methods, "Decoder file": decoder}))
        setup.changed.connect(self._show_setup)
        engine.changed.connect(self._refresh_controls)
        self._show_setup()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_setup()

    def edit(self) -> None:
        """Open the chosen protocol in the editor, or a copy of it if it is built in."""
        self._edit_file(self._setup.protocol_name)

    def _edit_file(self, name: str | Path) -> None:
        if not self.close_editor():
            return
        try:
            self.editor = self._editor_for(name)
        except InputError as error:
            self._setup.noticed.emit(Notice("warning", f"The editor cannot open this. {error}"))
            return
        self.editor.saved.connect(self._take_protocol)
        self.editor.closed.connect(self._forget_editor)
        self.editor.bring_forward()

    def _editor_for(self, name: str | Path) -> "ProtocolEditor | Correction":
        from reachlab.protocols.draft import Draft, FaultyText
        from reachlab.ui.editor.correction import Correction
        from reachlab.ui.editor.window import ProtocolEditor

        try:
            return ProtocolEditor(self, Draft(name), self._setup.study)
        except InputError:
            correction = Correction(self, FaultyText(name))
            correction.saved.connect(self._edit_file)
            return correction

    def close_editor(self) -> bool:
        """False if it stays open, to ask about changes that are not saved."""
        return self.editor is None or self.editor.close()

    def _forget_editor(self) -> None:
        self.editor = None

    def _ask_for_protocol(self) -> None:
        kinds = "Protocols (*.toml)"
        ask_for_file(self, "Open a protocol", self._setup.study, kinds, self._take_protocol)

    def _take_protocol(self, file: Path) -> None:
        if not self._engine.session or str(file) == self._setup.protocol_name:
            self._choose(str(file))

    def _choose(self, name_or_path: str) -> None:
        self._setup.choose_protocol(name_or_path)
        self._setup.remember(protocol=name_or_path)

    def _ask_for_decoder(self) -> None:
        kinds = "Decoders (*.npz)"
        ask_for_file(self, "Open a decoder", self._setup.study, kinds, self._take_decoder)

    def _take_decoder(self, file: Path) -> None:
        if not self._engine.session:
            self._setup.choose_decoder(file)

    def _show_setup(self) -> None:
        setup, protocol = self._setup, self._setup.protocol
        if self.protocols.findData(setup.protocol_name) < 0:
            self.protocols.addItem(Path(setup.protocol_name).name, setup.protocol_name)
        self.protocols.setCurrentIndex(self.protocols.findData(setup.protocol_name))
        self._edit.setText("Edit a copy…" if setup.protocol_name in builtin_names() else "Edit…")
        own = f" ({protocol.decoder.method})" if protocol else ""
        # Finding a lab's own methods is too slow for the window's start.
        others = [(name, name) for name in setup.methods] if self.isVisible() else []
        self.methods.offer([(f"As the protocol says{own}", None), *others], setup.method)
        set_role(self.about, "muted" if protocol else "error")
        self.about.setText(
            "\n".join(filter(None, (protocol.title, protocol.description)))
            if protocol
            else setup.protocol_mistake
        )
        needed = protocol is not None and protocol.task == "free"
        without = "Needed for this protocol" if needed else "None: calibrate in the session"
        self._decoder.setText(setup.decoder.name if setup.decoder else without)
        self._clear.setVisible(setup.decoder is not None)
        set_role(self._browse, "primary" if needed and not setup.decoder else "")
        self._refresh_controls()

    def _refresh_controls(self) -> None:
        for control in (self.protocols, self._open, self.methods, self._browse, self._clear):
            refuse(control, _IN_SESSION if self._engine.session else "")
