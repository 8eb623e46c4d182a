"""The editor's pages: one for each section, with a list beside it for parts and arms."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget

from reachlab.protocols.draft import Draft
from reachlab.protocols.reference import Key, protocol_keys
from reachlab.protocols.section import Location
from reachlab.ui.editor.forms import Form
from reachlab.ui.models import wording
from reachlab.ui.widgets.basics import Card, Label, button, refuse
from reachlab.ui.widgets.layout import column, holder, row, scrolled

MISTAKE_SIGN = "⚠"


class Page(Card):
    def __init__(self, title: str, about: str, form: Form) -> None:
        super().__init__(title, Label(about, "muted"))
        self.form = form
        self._scrolled = scrolled(column(form))
        self.content = row(spacing=18)
        self.content.addWidget(self._scrolled, 1)
        self.body.setSpacing(12)
        self.add(self.content, stretch=1)

    def holds(self, location: Location) -> bool:
        if self.form.section:
            return location[:1] == self.form.section[:1]
        return location[:1] in self.form.fields

    def refresh(self) -> None:
        self.form.refresh()

    def point_at(self, location: Location) -> None:
        field = self.form.field_at(location[len(self.form.section) :])
        if field is not None:
            field.setFocus()
            self._scrolled.ensureWidgetVisible(field, 50, 90)


class EntriesPage(Page):
    def __init__(self, draft: Draft, key: Key) -> None:
        super().__init__(key.title, key.help, Form(draft, key.keys, (key.name, 0)))
        self._draft, self._key = draft, key
        self.entries = QListWidget()
        self.entries.setAccessibleName(key.title)
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries.currentRowChanged.connect(self._open)
        self._add = button("Add", self._add_entry)
        self._remove = button("Remove", self._remove_entry)
        self._up = button("Move up", partial(self._move, -1))
        self._down = button("Move down", partial(self._move, 1))
        side = column(self.entries, row(self._add, self._remove, spacing=6), spacing=6)
        side.addLayout(row(self._up, self._down, spacing=6))
        for control in (self._up, self._down):
            # The arms have no order.
            control.setVisible(key.name == "parts")
        beside = holder(side)
        beside.setFixedWidth(210)
        self.content.insertWidget(0, beside)

    @property
    def _index(self) -> int:
        return int(self.form.section[1])

    @property
    def _count(self) -> int:
        return len(self._draft.get((self._key.name,)))

    def refresh(self) -> None:
        super().refresh()
        name, index, count = self._key.name, self._index, self._count
        self.entries.blockSignals(True)
        while self.entries.count() > count:
            self.entries.takeItem(count)
        self.entries.addItems([""] * (count - self.entries.count()))
        for place, entry in enumerate(self._draft.get((name,))):
            sign = f"  {MISTAKE_SIGN}" if self._draft.mistake_at((name, place)) else ""
            self.entries.item(place).setText(_summary(place, entry) + sign)
        self.entries.setCurrentRow(index)
        self.entries.blockSignals(False)
        full = f"A protocol can have {self._key.most} {name}." if count == self._key.most else ""
        refuse(self._add, full, "Add another, like the chosen one.")
        refuse(self._remove, "A protocol needs at least one." if count == 1 else "")
        refuse(self._up, "It is the first." if index == 0 else "")
        refuse(self._down, "It is the last." if index == count - 1 else "")

    def point_at(self, location: Location) -> None:
        if len(location) > 1:
            self._open(int(location[1]))
            super().point_at(location)

    def _open(self, index: int) -> None:
        self.form.section = (self._key.name, index)
        self.form.show_values()
        self.form.changed.emit()

    def _add_entry(self) -> None:
        self._draft.add_entry(self._key.name, self._index)
        self._open(self._index + 1)

    def _remove_entry(self) -> None:
        self._draft.remove_entry(self._key.name, self._index)
        self._open(min(self._index, self._count - 1))

    def _move(self, by: int) -> None:
        self._draft.swap_entries(self._key.name, self._index, self._index + by)
        self._open(self._index + by)


def make_pages(draft: Draft) -> list[Page]:
    keys = protocol_keys()
    general = [key for key in keys if not key.keys and key.name != "format_version"]
    return [
        Page("General", "What holds for the whole session.", Form(draft, general, ())),
        *(
            EntriesPage(draft, key)
            if key.kind == "entries"
            else Page(key.title, key.help, Form(draft, key.keys, (key.name,)))
            for key in keys
            if key.keys
        ),
    ]


def _summary(place: int, entry: dict[str, Any]) -> str:
    if "side" in entry:
        targets = wording.count(len(entry.get("targets", ())), "target")
        return f"{entry['side'].capitalize()}, {targets}"
    runs = entry.get("runs", 1)
    length = f", {wording.count(runs, 'run')}" if isinstance(runs, int) else ""
    return f"{place + 1}. {(entry.get('kind') or entry['mode']).capitalize()}{length}"
