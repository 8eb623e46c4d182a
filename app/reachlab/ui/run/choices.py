"""What a calibration chose, such as ICA components or a band, for the experimenter to change."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QWidget

from reachlab.analysis import results
from reachlab.analysis.pages.blocks import Picture
from reachlab.ui.widgets.basics import Card, CheckBox, Choice, Label, ShortLabel, button, refuse
from reachlab.ui.widgets.blocks import PictureView, SectionView
from reachlab.ui.widgets.layout import STRETCH, column, holder, row, scrolled
from reachlab.ui.widgets.windows import Sheet

Answers = dict[str, tuple[str, ...]]

_SIZE = QSize(1180, 700)
_COLUMNS = 2


class OneOf(QWidget):
    def __init__(self, choice: results.Choice, changed: Callable[[], None]) -> None:
        super().__init__()
        self.options = Choice(choice.title)
        self.options.offer(((each.label, each.label) for each in choice.options), choice.chosen[0])
        self.options.currentIndexChanged.connect(lambda _: changed())
        about = Label(choice.help, "small", wrap=True)
        self.setLayout(column(Label(choice.title, "field"), self.options, about, spacing=3))

    @property
    def answer(self) -> tuple[str, ...]:
        return (self.options.currentData(),)


class SomeOf(Card):
    def __init__(self, choice: results.Choice, changed: Callable[[], None]) -> None:
        super().__init__(choice.title)
        self.boxes: dict[str, CheckBox] = {}
        grid = QGridLayout()
        grid.setSpacing(14)
        # The chosen ones come first, since they are what is to be confirmed.
        options = sorted(choice.options, key=lambda option: option.label not in choice.chosen)
        for index, option in enumerate(options):
            box = self.boxes[option.label] = CheckBox(option.label.replace("&", "&&"))
            box.setChecked(option.label in choice.chosen)
            box.toggled.connect(lambda _: changed())
            entry = column(row(box, ShortLabel(option.note, "small"), STRETCH), spacing=0)
            if option.picture:
                entry.addWidget(PictureView(option.picture))
            grid.addLayout(entry, *divmod(index, _COLUMNS))
            grid.setColumnStretch(index % _COLUMNS, 1)
        self.add(Label(choice.help, "muted", wrap=True))
        self.add(scrolled(column(grid, STRETCH)), stretch=1)

    @property
    def answer(self) -> tuple[str, ...]:
        return tuple(label for label, box in self.boxes.items() if box.isChecked())


class ChoicesDialog(Sheet):
    def __init__(
        self, parent: QWidget, result: results.CalibrationResult, apply: Callable[[Answers], None]
    ) -> None:
        super().__init__(parent, _SIZE)
        self.setWindowTitle("The calibration's choices")
        self._choices, self._apply = result.choices, apply
        self.fields: dict[str, OneOf | SomeOf] = {
            choice.key: (OneOf if choice.count == 1 else SomeOf)(choice, self._refresh)
            for choice in result.choices
        }
        body = row(spacing=10)
        if single := [field for field in self.fields.values() if isinstance(field, OneOf)]:
            # They are chosen from the calibration's figures, so those stand beside them.
            figures = SectionView(block for block in result.blocks if isinstance(block, Picture))
            side = Card()
            side.add(scrolled(column(*single, STRETCH, spacing=14)))
            side.setFixedWidth(280)
            body.addWidget(side)
            body.addWidget(scrolled(column(figures)), 1)
        for field in self.fields.values():
            if isinstance(field, SomeOf):
                body.addWidget(field, 1)
        self.problem = Label(role="muted")
        self.confirm = button("", self._confirm, "primary")
        layout = column(row(self.problem, STRETCH, button("Cancel", self.close), self.confirm))
        layout.insertWidget(0, holder(body), 1)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        self._refresh()

    @property
    def _changed(self) -> bool:
        return any(set(self.fields[c.key].answer) != set(c.chosen) for c in self._choices)

    def _refresh(self) -> None:
        problem = " ".join(
            f"{choice.title}: choose {choice.count}."
            for choice in self._choices
            if choice.count not in (None, len(self.fields[choice.key].answer))
        )
        self.problem.setText(problem)
        self.confirm.setText("Calibrate again with these" if self._changed else "Confirm")
        refuse(self.confirm, problem)

    def _confirm(self) -> None:
        if self._changed:
            self._apply({key: field.answer for key, field in self.fields.items()})
        self.close()
