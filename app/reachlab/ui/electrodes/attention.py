"""What is wrong with the source and its electrodes, and what to do about it."""

from PySide6.QtWidgets import QWidget

from reachlab.ui.electrodes.states import MARKERS
from reachlab.ui.widgets.basics import Card, Label, placeholder
from reachlab.ui.widgets.layout import STRETCH, column, holder, row, scrolled
from reachlab.ui.widgets.markers import MarkerIcon


class AttentionCard(Card):
    """Its rows are labels, because a list widget cuts off the end of a long remedy."""

    def __init__(self) -> None:
        super().__init__("Needs attention")
        self.entries: list[tuple[str, str]] = []
        self._rows: list[tuple[QWidget, MarkerIcon, Label]] = []
        self._column = column(STRETCH, spacing=12)
        self._column.setContentsMargins(0, 0, 6, 0)
        self._list = scrolled(self._column)
        self._nothing = placeholder()
        self.add(self._list, self._nothing, stretch=1)

    def show_entries(self, entries: list[tuple[str, str]], otherwise: str) -> None:
        """Each entry is one of MARKERS and its text."""
        self._list.setVisible(bool(entries))
        self._nothing.say("" if entries else otherwise)
        if entries == self.entries:
            return
        # Rows are changed in place, so that the list keeps its scroll position.
        while len(self._rows) < len(entries):
            self._add_row()
        for (_, picture, words), (kind, text) in zip(self._rows, entries, strict=False):
            picture.show_marker(MARKERS[kind])
            words.setText(text)
        for index, (line, _, _) in enumerate(self._rows):
            line.setVisible(index < len(entries))
        self.entries = entries

    def _add_row(self) -> None:
        picture, words = MarkerIcon(), Label(wrap=True)
        line = row(column(picture, STRETCH, spacing=0), spacing=6)
        line.addWidget(words, 1)
        widget = holder(line)
        self._column.insertWidget(len(self._rows), widget)
        self._rows.append((widget, picture, words))
