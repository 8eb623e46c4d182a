"""A part that is made when it is first shown, so that the window opens without its libraries."""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from reachlab.ui.widgets.layout import column

Content = TypeVar("Content", bound=QWidget)


class Deferred(QWidget, Generic[Content]):
    def __init__(self, make: Callable[[], Content]) -> None:
        super().__init__()
        self._make, self._layout = make, column()
        self.setLayout(self._layout)

    @cached_property
    def content(self) -> Content:
        content = self._make()
        self._layout.addWidget(content)
        return content

    def make(self) -> None:
        self.content.show()

    def showEvent(self, event: QShowEvent) -> None:
        self.make()
