"""Notices and questions across the top of the window, where they block nothing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame

from reachlab.engine.clients.updates import Notice
from reachlab.ui.widgets.basics import Label, button, set_role
from reachlab.ui.widgets.layout import empty, row

Answer = tuple[str, Callable[[], object]]
"""A button's words, and what it does."""

_INFO_MS = 8000
_HEADINGS = {"info": "Note", "warning": "Warning", "error": "Problem"}


class Strip(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = Label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.line = row(spacing=12)
        self.line.setContentsMargins(16, 6, 16, 6)
        self.line.addWidget(self.message, 1)
        self.setLayout(self.line)
        self.hide()


class Banner(Strip):
    """Shows the newest notice. Warnings and errors wait underneath until they are dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self._heading = Label(role="heading")
        self._dismiss = button("Dismiss", self._drop_newest)
        self.line.insertWidget(0, self._heading)
        self.line.addWidget(self._dismiss)
        self._timer = QTimer(self, singleShot=True, interval=_INFO_MS)
        self._timer.timeout.connect(self._drop_newest)

    def show_notice(self, notice: Notice) -> None:
        kept = [old for old in self.notices if old.level != "info" and old != notice]
        self.notices = [*kept, notice]
        self._refresh()

    def clear(self) -> None:
        self.notices = []
        self._refresh()

    def _drop_newest(self) -> None:
        self.notices = self.notices[:-1]
        self._refresh()

    def _refresh(self) -> None:
        self._timer.stop()
        self.setVisible(bool(self.notices))
        if not self.notices:
            return
        *earlier, newest = self.notices
        set_role(self, newest.level)
        self._heading.setText(_HEADINGS[newest.level])
        self.message.setText(newest.text)
        self._dismiss.setText(f"Dismiss ({len(earlier)} more)" if earlier else "Dismiss")
        if newest.level == "info":
            self._timer.start()


class Question(Strip):
    """Asks without blocking anything: a session goes on meanwhile."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "warning")
        self._answers = row()
        self.line.addLayout(self._answers)

    def ask(self, question: str, other: Answer, proposed: Answer | None = None) -> None:
        """Without a `proposed` answer, it proposes to change nothing."""
        self.message.setText(question)
        empty(self._answers)
        for (text, act), role in ((other, ""), (proposed or ("Keep going", self.hide), "primary")):
            self._answers.addWidget(button(text, partial(self._answer, act), role))
        self.show()

    def _answer(self, act: Callable[[], object]) -> None:
        self.hide()
        act()
