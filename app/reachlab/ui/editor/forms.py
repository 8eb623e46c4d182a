"""The fields of one section, each with its name, its help and any mistake in it."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from reachlab.protocols.draft import Draft
from reachlab.protocols.parts import MODES_OF_KEY
from reachlab.protocols.reference import Key
from reachlab.protocols.section import Location
from reachlab.ui.editor.controls import control_for
from reachlab.ui.editor.cues import CueTable
from reachlab.ui.widgets.basics import Label, set_hint
from reachlab.ui.widgets.layout import STRETCH, column


class Field(QWidget):
    edited = Signal(object)

    def __init__(self, key: Key, indent: int = 0) -> None:
        super().__init__()
        self.key = key
        self.control = control_for(key, self.edited.emit)
        self.control.setAccessibleName(key.title)
        self.control.setAccessibleDescription(key.help)
        self.mistake = Label(role="error", wrap=True)
        self.mistake.hide()
        title = Label(key.title, "field")
        set_hint(title, f"In the file: {key.name}, {key.allowed}")
        help_text = f"{key.help} {key.span.capitalize()}." if key.span else key.help
        about = column(title, Label(help_text, "small", wrap=True), STRETCH, spacing=1)
        about.setContentsMargins(indent, 0, 0, 0)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(20)
        grid.addLayout(about, 0, 0)
        grid.addLayout(column(self.control, self.mistake, STRETCH, spacing=4), 0, 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)


class Form(QWidget):
    changed = Signal()

    def __init__(self, draft: Draft, keys: Iterable[Key], section: Location) -> None:
        super().__init__()
        self._draft, self.section = draft, section
        self.fields: dict[Location, Field] = {}
        """By their way from `section`."""
        self.cues: CueTable | None = None
        for key in keys:
            if key.kind == "cues":
                self.cues = self.cues or CueTable(draft, self.changed.emit)
                continue
            self.fields[(key.name,)] = Field(key)
            self.fields |= {(key.name, inner.name): Field(inner, indent=20) for inner in key.keys}
        for way, field in self.fields.items():
            field.edited.connect(partial(self._edit, way))
        tables = [self.cues] if self.cues else []
        layout = column(*self.fields.values(), *tables, STRETCH, spacing=12)
        layout.setContentsMargins(0, 0, 10, 0)
        self.setLayout(layout)
        self.show_values()

    def show_values(self) -> None:
        for way, field in self.fields.items():
            value = self._draft.get((*self.section, *way))
            default = self._draft.default((*self.section, *way))
            field.control.show_value(default if value is None else value)
        if self.cues:
            self.cues.show_values()

    def refresh(self) -> None:
        mode = str(self._draft.get((*self.section, "mode"))).strip().lower()
        for way, field in self.fields.items():
            location = (*self.section, *way)
            applies = mode in MODES_OF_KEY.get(str(way[0]), (mode,)) and self._draft.reads(location)
            is_on = len(way) == 1 or self._draft.get(location[:-1]) is not None
            field.setVisible(applies and is_on)
            field.mistake.say("" if field.key.keys else self._draft.mistake_at(location))
        if self.cues:
            self.cues.refresh()

    def field_at(self, way: Location) -> QWidget | None:
        if self.cues and len(way) == 2:
            return self.cues.lines.get((str(way[0]), str(way[1])))
        field = self.fields.get(way[:2]) or self.fields.get(way[:1])
        return field.control if field else None

    def _edit(self, way: Location, value: object) -> None:
        self._draft.set((*self.section, *way), value)
        # A new mode or a new section brings other fields, with values of their own.
        if self.fields[way].key.kind in ("choice", "optional section"):
            self.show_values()
        self.changed.emit()
