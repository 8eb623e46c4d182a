"""Correcting a protocol file whose mistake keeps it out of the form: its text, at that line."""

from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QCloseEvent, QFontDatabase, QTextCursor, QTextFormat
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from reachlab.errors import InputError
from reachlab.protocols.draft import FaultyText
from reachlab.ui.theme import colour
from reachlab.ui.widgets.basics import Card, Label, button, refuse, set_role
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.windows import Sheet

_SIZE = QSize(900, 640)


class Correction(Sheet):
    saved = Signal(Path)
    closed = Signal()

    def __init__(self, parent: QWidget, faulty: FaultyText) -> None:
        super().__init__(parent, _SIZE)
        self.setWindowTitle(f"{faulty.path.name} – Reachlab")
        self._faulty, self._place = faulty, QTextCursor()
        self.text = QPlainTextEdit(faulty.text)
        self.text.setAccessibleName("The file's text")
        self.text.setTabChangesFocus(True)
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.text.setStyleSheet(f"font-family: '{fixed.family()}'")
        self.problem = Label(wrap=True)
        self._show = button("Show", self._show_mistake)
        self._save = button("Save and open the form", self._save_now, "primary")
        card = Card("This file has a mistake", Label("Correct it here first.", "muted"))
        card.add(self.text, stretch=1)
        card.add(self.problem)
        buttons = row(self._show, STRETCH, button("Cancel", self._leave), self._save)
        self.setLayout(column(card, buttons))
        self.setContentsMargins(12, 12, 12, 12)
        self.text.textChanged.connect(self._check)
        self._check()

    def _check(self) -> None:
        message, line = self._faulty.first_mistake(self.text.toPlainText())
        self._say(message or "There is no mistake left.", "error" if message else "muted")
        refuse(self._save, "Correct the mistake first." if message else "")
        self._show.setVisible(line is not None)
        marked = QTextEdit.ExtraSelection()
        if line is not None:
            self._place = QTextCursor(self.text.document().findBlockByNumber(line - 1))
            marked.cursor = self._place
            marked.format.setBackground(colour("bad_soft"))
            marked.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.text.setExtraSelections([marked] if line else [])

    def _say(self, text: str, role: str) -> None:
        set_role(self.problem, role)
        self.problem.setText(text)

    def _show_mistake(self) -> None:
        if not self._place.isNull():
            self.text.setTextCursor(self._place)
            self.text.centerCursor()
        self.text.setFocus()

    def _save_now(self) -> None:
        try:
            self._faulty.save(self.text.toPlainText())
        except InputError as error:
            self._say(str(error), "error")
            return
        self._leave()
        self.saved.emit(self._faulty.path)

    def _leave(self) -> None:
        self.text.document().setModified(False)
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.text.document().isModified():
            event.ignore()
            self._say("Save your changes, or press Cancel to discard them.", "warning")
            self.bring_forward()
        else:
            self.closed.emit()

    def bring_forward(self) -> None:
        super().bring_forward()
        self._show_mistake()
