"""A control for each kind of key. Each shows a value, and reports what the user makes of it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from reachlab.protocols.directions import WORDS
from reachlab.protocols.methods import method_names
from reachlab.protocols.reference import Key, Kind
from reachlab.ui.editor.typed import to_typed, to_value
from reachlab.ui.widgets.basics import Button, CheckBox, Choice, button
from reachlab.ui.widgets.layout import row

OnEdit = Callable[[Any], None]


class Line(QLineEdit):
    def __init__(self, kind: Kind, placeholder: str, edited: OnEdit) -> None:
        super().__init__(placeholderText=placeholder)
        self.textEdited.connect(lambda typed: edited(to_value(kind, typed)))

    def show_value(self, value: Any) -> None:
        self.setText(to_typed(value))
        self.setCursorPosition(0)


class Paragraphs(QPlainTextEdit):
    def __init__(self, edited: OnEdit) -> None:
        super().__init__()
        self.setTabChangesFocus(True)
        self.setFixedHeight(112)
        self.textChanged.connect(lambda: edited(to_value("paragraphs", self.toPlainText())))

    def show_value(self, value: Any) -> None:
        self.blockSignals(True)
        self.setPlainText(value or "")
        self.blockSignals(False)


class Flag(CheckBox):
    def __init__(self, edited: OnEdit) -> None:
        super().__init__("No")
        self.toggled.connect(lambda on: self.setText("Yes" if on else "No"))
        self.clicked.connect(edited)

    def show_value(self, value: Any) -> None:
        self.setChecked(str(value).lower() in ("true", "yes", "on", "1") or isinstance(value, dict))


class OneOf(Choice):
    def __init__(self, key: Key, edited: OnEdit) -> None:
        options = method_names() if key.name == "method" else key.options
        super().__init__(key.title, [(option, option) for option in options])
        self.activated.connect(lambda: edited(self.currentData()))

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self.findData(value.strip().lower()))


class SomeOf(QWidget):
    def __init__(self, key: Key, edited: OnEdit) -> None:
        super().__init__()
        self.buttons: dict[str, Button] = {}
        for option in key.options:
            text = f"{option}\n{WORDS[option]}" if option in WORDS else option
            self.buttons[option] = button(text, lambda: edited(self._chosen()), "compact")
            self.buttons[option].setCheckable(True)
        self.setLayout(row(*self.buttons.values(), spacing=4))

    def show_value(self, value: Any) -> None:
        for option, toggle in self.buttons.items():
            toggle.setChecked(option in (written.strip().lower() for written in value))

    def _chosen(self) -> list[str]:
        return [option for option, toggle in self.buttons.items() if toggle.isChecked()]


def control_for(key: Key, edited: OnEdit) -> Line | Paragraphs | Flag | OneOf | SomeOf:
    match key.kind:
        case "flag":
            return Flag(edited)
        case "optional section":
            return Flag(lambda on: edited({} if on else None))
        case "choice":
            return OneOf(key, edited)
        case "choices":
            return SomeOf(key, edited)
        case "paragraphs":
            return Paragraphs(edited)
    return Line(key.kind, to_typed(key.default), edited)
