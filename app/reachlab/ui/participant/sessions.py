"""A participant's sessions, to review or to resume."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView

from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.participant.roster import SessionEntry
from reachlab.ui.widgets.basics import Card, Table, button, placeholder, refuse


class SessionsCard(Card):
    review_requested = Signal(Path)
    resume_requested = Signal(Path)

    def __init__(self, engine: EngineClient) -> None:
        self._resume = button("Resume", lambda: self.resume_requested.emit(self._picked.folder))
        self._open = button("Open in Review", self._review)
        super().__init__("Sessions", self._resume, self._open)
        self._engine = engine
        self._entries: list[SessionEntry] = []
        self.table = Table("Session", "Started", "Protocol", "Runs", "")
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setMinimumSectionSize(110)
        self.table.itemActivated.connect(self._review)
        self.table.currentItemChanged.connect(self._refresh)
        self._none = placeholder("No sessions yet.")
        self.add(self.table, self._none, stretch=1)
        engine.changed.connect(self._refresh)

    def show_entries(self, entries: list[SessionEntry]) -> None:
        self._entries = entries
        self.table.show_rows(
            [(e.folder.name, e.started, e.protocol, e.runs, e.note) for e in entries]
        )
        self.table.select_row(0)
        self.table.setVisible(bool(entries))
        self._none.setVisible(not entries)
        self._refresh()

    @property
    def _picked(self) -> SessionEntry:
        return self._entries[self.table.currentIndex().row()]

    def _review(self) -> None:
        self.review_requested.emit(self._picked.folder)

    def _refresh(self) -> None:
        picked = 0 <= self.table.currentIndex().row() < len(self._entries)
        refuse(self._open, "" if picked else "There is no session to open.")
        self._resume.setVisible(picked and self._picked.resumable)
        busy = "Another session is open. End it first." if self._engine.session else ""
        refuse(self._resume, busy, "Go on at the run that was cut off.")
