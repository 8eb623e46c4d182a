"""What a calibration chose, such as ICA components or a band, for the experimenter to change."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QDialog,
    QGridLayout,
    QRadioButton,
    QWidget,
)

from reachlab.analysis.results import Choice, Option
from reachlab.ui.widgets.basics import Card, Label, button, refuse
from reachlab.ui.widgets.blocks import PictureView
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled

Answers = dict[str, tuple[str, ...]]

_NAMES_A_ROW = 6


class ChoiceCard(Card):
    def __init__(self, choice: Choice, changed: Callable[[], None]) -> None:
        super().__init__(choice.title)
        self.choice = choice
        self.boxes: dict[str, QAbstractButton] = {}
        pictured = any(option.picture for option in choice.options)
        grid = QGridLayout()
        for index, option in enumerate(choice.options):
            kind = QRadioButton if choice.count == 1 else QCheckBox
            box = self.boxes[option.label] = kind(option.label.replace("&", "&&"), self)
            box.setChecked(option.label in choice.chosen)
            box.toggled.connect(lambda _: changed())
            grid.addLayout(_entry(box, option), *divmod(index, 1 if pictured else _NAMES_A_ROW))
        self.add(Label(choice.help, "muted", wrap=True), grid)

    @property
    def answer(self) -> tuple[str, ...]:
        return tuple(label for label, box in self.boxes.items() if box.isChecked())

    @property
    def problem(self) -> str:
        if self.choice.count in (None, len(self.answer)):
            return ""
        return f"{self.choice.title}: choose {self.choice.count}."


class ChoicesDialog(QDialog):
    def __init__(
        self, parent: QWidget, choices: Sequence[Choice], apply: Callable[[Answers], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("The calibration's choices")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._apply = apply
        self.cards = {choice.key: ChoiceCard(choice, self._refresh) for choice in choices}
        self.problem = Label(role="muted")
        self.confirm = button("", self._confirm, "primary")
        buttons = row(self.problem, STRETCH, button("Cancel", self.close), self.confirm)
        layout = column(scrolled(column(*self.cards.values(), STRETCH, spacing=10)), buttons)
        layout.setContentsMargins(14, 14, 14, 12)
        self.setLayout(layout)
        self.resize(980, 660)
        self._refresh()

    @property
    def _changed(self) -> Answers:
        return {
            key: card.answer
            for key, card in self.cards.items()
            if set(card.answer) != set(card.choice.chosen)
        }

    def _refresh(self) -> None:
        problem = next((card.problem for card in self.cards.values() if card.problem), "")
        self.problem.setText(problem)
        self.confirm.setText("Calibrate again with these" if self._changed else "Confirm")
        refuse(self.confirm, problem)

    def _confirm(self) -> None:
        if self._changed:
            self._apply({key: card.answer for key, card in self.cards.items()})
        self.close()


def _entry(box: QAbstractButton, option: Option) -> QGridLayout:
    about = column(box, spacing=0)
    if option.note:
        about.addWidget(Label(option.note, "small", wrap=True))
    entry = QGridLayout()
    entry.addLayout(about, 0, 0, Qt.AlignmentFlag.AlignVCenter)
    if option.picture:
        entry.addWidget(PictureView(option.picture), 0, 1)
        entry.setColumnStretch(0, 1)
        entry.setColumnStretch(1, 5)
    return entry
