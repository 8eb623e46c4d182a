"""The Participant page: the study's folder, who is taking part, and their earlier sessions."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from reachlab.engine.clients.updates import Notice
from reachlab.errors import InputError
from reachlab.storage.participants import Participant, list_participants, load_participant
from reachlab.storage.withdrawal import is_withdrawn
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.participant.dialog import ParticipantDialog
from reachlab.ui.participant.roster import SessionEntry, earlier_sessions
from reachlab.ui.participant.sessions import SessionsCard
from reachlab.ui.participant.welcome import WelcomeCard
from reachlab.ui.widgets.basics import (
    Card,
    Label,
    ShortLabel,
    button,
    refuse,
    set_hint,
    set_role,
)
from reachlab.ui.widgets.file_dialogs import ask_for_folder
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled

_IN_SESSION = "A session is open. End it first, on the Protocol page."
_FACTS = ("Arm", "Consent date", "Study condition")


class ParticipantPanel(QWidget):
    review_requested = Signal(Path)

    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        super().__init__()
        self._engine, self._setup = engine, setup
        self._shown: tuple[Path, str] | None = None
        self._participant: Participant | None = None

        self.welcome = WelcomeCard(self.create_participant)
        self._details_card, self.sessions = self._details(), SessionsCard(engine)
        self.sessions.review_requested.connect(self.review_requested)
        right = column(self._details_card, spacing=12)
        right.addWidget(self.sessions, 1)
        right.addWidget(self.welcome, 1)
        layout = row(self._chooser(), spacing=12)
        layout.addLayout(right, 1)
        self.setLayout(layout)
        setup.changed.connect(self._follow_setup)
        engine.changed.connect(self._refresh_controls)

    def _chooser(self) -> QWidget:
        self._folder = ShortLabel()
        self._change_folder = button("Change…", self.ask_for_study)
        self._search = QLineEdit(placeholderText="Find a pseudonym", clearButtonEnabled=True)
        self._search.setAccessibleName("Find a pseudonym")
        self._search.textChanged.connect(self._filter)
        self.people = QListWidget()
        self.people.setAccessibleName("Participants")
        # Not its current row: a list that is given the focus moves to its first.
        self.people.itemSelectionChanged.connect(self._choose_selected)
        self.people.itemActivated.connect(lambda item: item.setSelected(True))
        self._new = button("New…", self.create_participant)
        folder = row(self._change_folder)
        folder.insertWidget(0, self._folder, 1)
        card = Card("Study folder")
        card.add(folder)
        card.body.addSpacing(10)
        card.add(row(Label("Participants", "heading"), STRETCH, self._new), self._search)
        card.add(self.people, stretch=1)
        card.setFixedWidth(320)
        return card

    def _details(self) -> Card:
        self._edit = button("Edit…", lambda: self._open_dialog(self._participant))
        self.facts = {name: ShortLabel() for name in _FACTS}
        self.notes = Label(wrap=True)
        facts = row(spacing=16)
        for name, value in self.facts.items():
            facts.addLayout(column(Label(name, "small"), value, spacing=2), 1)
        notes = scrolled(column(self.notes, STRETCH))
        notes.setFixedHeight(64)
        progress = button("All sessions in Review", self._review_all)
        set_hint(progress, "Progress over their sessions; also withdrawing and deleting.")
        card = Card("Participant", progress, self._edit)
        set_role(card.title, "title")
        card.add(facts, column(Label("Notes", "small"), notes, spacing=2))
        card.body.setSpacing(14)
        return card

    def showEvent(self, event: QShowEvent) -> None:
        self._reload()

    def create_participant(self) -> None:
        self._open_dialog(None)

    def _open_dialog(self, existing: Participant | None) -> None:
        dialog = ParticipantDialog(self, self._setup.study, existing)
        dialog.saved.connect(self._take_saved)
        dialog.open()

    def _take_saved(self, pseudonym: str) -> None:
        self._shown = None
        self._search.clear()
        self._setup.choose_participant(pseudonym)

    def ask_for_study(self) -> None:
        ask_for_folder(self, "Study folder", self._setup.study, self._choose_study)

    def _choose_study(self, folder: Path) -> None:
        if not self._engine.session:
            self._setup.choose_study(folder)

    def _review_all(self) -> None:
        self.review_requested.emit(self._own_folder())

    def _own_folder(self) -> Path:
        return self._setup.study / f"sub-{self._setup.participant}"

    def _follow_setup(self) -> None:
        if self._shown != (self._setup.study, self._setup.participant):
            self._reload()

    def _reload(self) -> None:
        study, chosen = self._shown = self._setup.study, self._setup.participant
        self._folder.setText(study.name or str(study))
        set_hint(self._folder, str(study))
        pseudonyms: list[str] = []
        entries: list[SessionEntry] = []
        self._participant = None
        try:
            pseudonyms = list_participants(study)
            if chosen in pseudonyms:
                entries = earlier_sessions(study, chosen)
                self._participant = load_participant(study, chosen)
        except InputError as error:
            self._setup.noticed.emit(Notice("error", str(error)))
        self._show_people(pseudonyms, chosen)
        self._show_participant(chosen)
        self.sessions.show_entries(entries)
        self._refresh_controls()

    def _show_people(self, pseudonyms: list[str], chosen: str) -> None:
        self.people.blockSignals(True)
        if pseudonyms != [self.people.item(i).text() for i in range(self.people.count())]:
            self.people.clear()
            self.people.addItems(pseudonyms)
        self.people.setCurrentRow(pseudonyms.index(chosen) if chosen in pseudonyms else -1)
        self.people.blockSignals(False)
        self._filter()
        self.welcome.show_for(empty_study=not pseudonyms)

    def _choose_selected(self) -> None:
        self._setup.choose_participant("".join(i.text() for i in self.people.selectedItems()))

    def _filter(self) -> None:
        wanted = self._search.text().strip().lower()
        for item in map(self.people.item, range(self.people.count())):
            item.setHidden(wanted not in item.text().lower())

    def _show_participant(self, chosen: str) -> None:
        self.welcome.setVisible(not chosen)
        self._details_card.setVisible(bool(chosen))
        self.sessions.setVisible(bool(chosen))
        withdrawn = chosen and is_withdrawn(self._own_folder())
        self._details_card.title.setText(f"{chosen} (withdrawn)" if withdrawn else chosen)
        person = self._participant
        values = ("–", "–", "–")
        if person:
            consent = f"{person.consent_date:%d %b %Y}" if person.consent_date else "Not recorded"
            values = (f"{person.arm.capitalize()}, {person.arm_is}", consent, person.condition)
        for label, value in zip(self.facts.values(), values, strict=True):
            label.setText(value or "–")
        self.notes.setText((person.notes if person else "") or "–")

    def _refresh_controls(self) -> None:
        locked = _IN_SESSION if self._engine.session else ""
        for control in (self.people, self._search, self._new, self._change_folder):
            refuse(control, locked)
        unread = "" if self._participant else "This participant's details could not be read."
        refuse(self._edit, locked or unread)
