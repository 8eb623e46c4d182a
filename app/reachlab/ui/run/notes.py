"""The session's notes, which are saved as they are typed."""

import contextlib

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPlainTextEdit

from reachlab.engine.clients.commands import SetNotes
from reachlab.errors import InputError
from reachlab.storage.session import read_record
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.basics import Card, Label, refuse

_QUIET_MS = 500


class NotesCard(Card):
    def __init__(self, engine: EngineClient) -> None:
        self._keys_off = Label("Esc gives the keys back", "small")
        super().__init__("Notes", self._keys_off)
        self._engine = engine
        self._keys_off.hide()
        self.editor = QPlainTextEdit(placeholderText="Saved with the session as you type (Ctrl+T)")
        self.editor.setAccessibleName("Session notes")
        self.editor.setTabChangesFocus(True)
        # The keys that pause and stop do nothing here, so the focus must never land by itself.
        self.editor.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.editor.setMinimumHeight(34)
        self.editor.installEventFilter(self)
        self.add(self.editor, stretch=1)
        self._timer = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._timer.timeout.connect(self._send)
        self.editor.textChanged.connect(self._timer.start)
        engine.session_began.connect(self._start_afresh)
        engine.changed.connect(self._refresh)
        self._refresh()

    def save_now(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._send()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.editor.clearFocus()
        elif event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self._keys_off.setVisible(event.type() == QEvent.Type.FocusIn)
            self.save_now()
        return False

    def _send(self) -> None:
        if self._engine.session:
            self._engine.send(SetNotes(self.editor.toPlainText()))

    def _start_afresh(self) -> None:
        """A session that is resumed or taken over has notes already."""
        notes = ""
        if session := self._engine.session:
            with contextlib.suppress(InputError):
                notes = read_record(session.folder).notes
        self.editor.setPlainText(notes)
        self._timer.stop()

    def _refresh(self) -> None:
        refuse(self.editor, "" if self._engine.session else "Begin a session to take notes.")
