"""Creating a participant, or changing what is known about one."""

from datetime import date
from pathlib import Path

from pydantic import ValidationError
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from reachlab.errors import InputError
from reachlab.storage.participants import Participant, check_pseudonym, save_participant
from reachlab.ui.widgets.basics import Choice, Label, button, form, refuse
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.windows import Dialog


class ParticipantDialog(Dialog):
    saved = Signal(str)

    def __init__(self, parent: QWidget, study: Path, existing: Participant | None = None) -> None:
        super().__init__(parent, "Edit participant" if existing else "New participant")
        self._study, self._existing = study, existing
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self.pseudonym = QLineEdit(placeholderText="A code such as P01, never a name")
        self.arm = Choice("Arm", [("Right", "right"), ("Left", "left")])
        self.arm_is = Choice("The arm is", [("Dominant", "dominant"), ("Affected", "affected")])
        self.consent = QLineEdit(placeholderText="YYYY-MM-DD")
        self.condition = QLineEdit(placeholderText="Optional")
        self.notes = QPlainTextEdit(placeholderText="Nothing that could identify the person")
        self.notes.setTabChangesFocus(True)
        self.notes.setFixedHeight(100)
        self.mistake = Label(role="error", wrap=True)
        self.mistake.hide()
        today = button("Today", lambda: self.consent.setText(date.today().isoformat()))
        save = button("Save", self._save, "primary")
        save.setDefault(True)

        fields = form(
            {
                "Pseudonym": self.pseudonym,
                "Arm": row(self.arm, self.arm_is),
                "Consent date": row(self.consent, today),
                "Study condition": self.condition,
                "Notes": self.notes,
            }
        )
        buttons = row(STRETCH, button("Cancel", self.reject), save)
        layout = column(fields, self.mistake, buttons, spacing=14)
        self.setLayout(layout)
        if existing:
            self._fill(existing)

    def _fill(self, participant: Participant) -> None:
        self.pseudonym.setText(participant.id)
        refuse(self.pseudonym, "The pseudonym names the participant's folder, and cannot change.")
        self.arm.setCurrentIndex(self.arm.findData(participant.arm))
        self.arm_is.setCurrentIndex(self.arm_is.findData(participant.arm_is))
        self.consent.setText(str(participant.consent_date or ""))
        self.condition.setText(participant.condition)
        self.notes.setPlainText(participant.notes)

    def _save(self) -> None:
        try:
            participant = self._participant()
            save_participant(self._study, participant, new=self._existing is None)
        except InputError as error:
            self.mistake.say(str(error))
            self.adjustSize()
        else:
            self.saved.emit(participant.id)
            self.accept()

    def _participant(self) -> Participant:
        fields = {
            "id": check_pseudonym(self.pseudonym.text()),
            "arm": self.arm.currentData(),
            "arm_is": self.arm_is.currentData(),
            "consent_date": _consent_date(self.consent.text().strip()),
            "condition": self.condition.text().strip(),
            "notes": self.notes.toPlainText(),
        }
        # Fields that this form does not show must survive an edit.
        kept = self._existing.model_dump() if self._existing else {}
        try:
            return Participant.model_validate(kept | fields)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"Change the {first['loc'][0]}: {first['msg']}.") from error


def _consent_date(text: str) -> date | None:
    if not text:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError as error:
        raise InputError(
            f"'{text}' is not a date. Write the consent date as year-month-day, such as "
            f"{date.today()}."
        ) from error
    if day > date.today():
        raise InputError(f"The consent date {day} is in the future. Give the day it was signed.")
    return day
