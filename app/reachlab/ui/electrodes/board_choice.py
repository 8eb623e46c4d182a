"""Choosing a BrainFlow board, and saying where it is."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from reachlab.errors import InputError
from reachlab.ui.widgets.basics import Choice, Label, form, refuse
from reachlab.ui.widgets.layout import STRETCH, column


class BoardChoice(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boards = Choice("Board")
        self.boards.setPlaceholderText("Choose a board")
        self.settings = QLineEdit()
        self.settings.setPlaceholderText("serial_port=COM3")
        self._about = Label("Connect to a board directly, with no LSL program.", "muted", wrap=True)
        fields = form({"Board": self.boards, "Settings": self.settings})
        self.setLayout(column(STRETCH, self._about, STRETCH, fields, STRETCH))
        self.boards.activated.connect(lambda: self.changed.emit())
        self.settings.textEdited.connect(lambda: self.changed.emit())

    @property
    def source(self) -> str:
        board, settings = self.boards.currentText(), self.settings.text().strip()
        return f"brainflow:{board}{',' * bool(settings)}{settings}" if board else ""

    def adopt(self, source: str) -> None:
        board, _, settings = source.partition(":")[2].partition(",")
        self._list_boards()
        self.boards.setCurrentText(board)
        self.settings.setText(settings)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_boards()

    def _list_boards(self) -> None:
        if self.boards.count():
            return
        try:
            from reachlab.sources.brainflow_board import board_names

            self.boards.addItems(board_names())
        except InputError as error:
            self._about.setText(str(error))
            for field in (self.boards, self.settings):
                refuse(field, str(error))
