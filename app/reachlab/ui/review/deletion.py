"""Asking before a participant is deleted."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from reachlab.ui.widgets.basics import Label, button, refuse
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.windows import Dialog


class DeletionDialog(Dialog):
    def __init__(self, parent: QWidget, pseudonym: str, delete: Callable[[str], None]) -> None:
        super().__init__(parent, "Delete a participant")
        self._pseudonym = pseudonym
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self.typed = QLineEdit()
        self.typed.setAccessibleName("Pseudonym")
        self._delete = button("Delete for good", self.accept)
        keep = button("Keep", self.reject, "primary")
        keep.setDefault(True)
        warning = (
            f"This deletes all of {pseudonym}'s recordings, decoders, notes and cached results, "
            "and cannot be undone. Reports and exports that were saved elsewhere still hold them."
        )
        layout = column(
            Label(warning, "warning", wrap=True),
            Label(f"To go on, type {pseudonym}"),
            self.typed,
            row(STRETCH, self._delete, keep),
            spacing=12,
        )
        self.setLayout(layout)
        self.typed.textChanged.connect(self._check)
        self.accepted.connect(lambda: delete(self.typed.text()))
        self._check()

    def _check(self) -> None:
        right = self.typed.text().strip() == self._pseudonym
        refuse(self._delete, "" if right else "Type the pseudonym first.")
