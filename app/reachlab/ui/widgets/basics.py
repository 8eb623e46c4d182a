"""Small pieces with the window's rules built in: text is plain, and what is disabled says why."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence

from PySide6.QtCore import QCoreApplication, QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QGridLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QStyledItemDelegate,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from reachlab.ui.widgets.layout import STRETCH, Part, column, fill, row

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Label(QLabel):
    """Never reads its text as HTML. `role` picks its look in the style sheet."""

    def __init__(self, text: str = "", role: str = "", wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        self.setProperty("role", role)

    def say(self, text: str) -> None:
        """Show the text, or take up no room if there is none."""
        self.setText(text)
        self.setVisible(bool(text))


class ShortLabel(Label):
    """One line that is cut short rather than allowed to widen the window."""

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        set_hint(self, "" if text == self.text() else self.text())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Card(QFrame):
    def __init__(self, title: str = "", *beside_title: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        self.body = column()
        self.body.setContentsMargins(14, 12, 14, 12)
        self.setLayout(self.body)
        self.title = ShortLabel(title, "heading")
        if title:
            self.body.addLayout(row(self.title, STRETCH, *beside_title))

    def add(self, *parts: Part, stretch: int = 0) -> None:
        fill(self.body, parts, stretch)


class Choice(QComboBox):
    def __init__(self, name: str, options: Iterable[tuple[str, object]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        # The default delegate ignores the style sheet.
        self.setItemDelegate(QStyledItemDelegate(self))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        for text, value in options:
            self.addItem(text, value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling through a form must not change what passes under the pointer."""
        event.ignore()

    def offer(self, options: Iterable[tuple[str, object]], chosen: object) -> None:
        """Show these texts and values. An open list is left alone if they are the same."""
        options = list(options)
        if options != [(self.itemText(i), self.itemData(i)) for i in range(self.count())]:
            self.clear()
            for text, value in options:
                self.addItem(text, value)
        values = [value for _, value in options]
        self.setCurrentIndex(values.index(chosen) if chosen in values else -1)


class Table(QTreeWidget):
    def __init__(self, *headings: str) -> None:
        super().__init__()
        self.setHeaderLabels(headings)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.header().setSectionsMovable(False)
        self.rows: Sequence[Sequence[str]] = []

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        if rows != self.rows:
            self.rows = rows
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem(list(cells)) for cells in rows])

    def select_row(self, index: int) -> None:
        if (item := self.topLevelItem(index)) is not None:
            self.setCurrentItem(item)


class Button(QPushButton):
    """A click leaves the focus where it was. Enter presses it, as the space bar may pause a run."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text)
        self.setProperty("role", role)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()


class CheckBox(QCheckBox):
    """Takes the focus and Enter as a `Button` does."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, on_click: Callable[[], object], role: str = "") -> Button:
    result = Button(text, role)
    result.clicked.connect(lambda: on_click())
    return result


def placeholder(text: str = "") -> Label:
    """What stands in the middle of an area that has nothing to show yet."""
    result = Label(text, "empty", wrap=True)
    result.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return result


def form(fields: Mapping[str, QWidget | QLayout]) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(14)
    grid.setVerticalSpacing(8)
    grid.setColumnStretch(1, 1)
    for line, (name, field) in enumerate(fields.items()):
        grid.addWidget(Label(name), line, 0)
        grid.addLayout(row(field), line, 1)
    return grid


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        # Without this a label keeps the padding of its old role.
        QCoreApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))


def as_tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so every one is made into HTML that shows the text."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def set_hint(widget: QWidget, text: str) -> None:
    if widget.toolTip() != (tooltip := as_tooltip(text)):
        widget.setToolTip(tooltip)


def refuse(widget: QWidget, reason: str, hint: str = "") -> None:
    """The only way that a control is disabled: with a reason. An empty one enables it."""
    widget.setEnabled(not reason)
    set_hint(widget, reason or hint)
