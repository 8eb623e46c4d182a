"""What every window shares: Tab goes through its controls in the order in which they are read."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QLayout, QScrollArea, QWidget

_TITLE_BAR = QSize(0, 40)


class Sheet(QWidget):
    """A window beside the main one, which blocks nothing and is deleted when it is closed."""

    def __init__(self, parent: QWidget, size: QSize) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setObjectName("sheet")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        roomy = size.expandedTo(parent.window().size() * 0.7)
        self.resize(roomy.boundedTo(self.screen().availableSize() - _TITLE_BAR))

    def bring_forward(self) -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()

    def focusNextPrevChild(self, next: bool) -> bool:
        order_tabs(self)
        return super().focusNextPrevChild(next)


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setContentsMargins(18, 18, 18, 16)

    def focusNextPrevChild(self, next: bool) -> bool:
        order_tabs(self)
        return super().focusNextPrevChild(next)


def order_tabs(content: QWidget) -> None:
    """Qt's own order is that in which the controls were made, and many come and go."""
    for first, second in pairwise(_controls(content)):
        QWidget.setTabOrder(first, second)


def _controls(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in map(part.itemAt, range(part.count())):
            if item is not None:
                yield from _controls(item.widget() or item.layout())
    elif part is not None and not part.isHidden():
        if part.focusPolicy() != Qt.FocusPolicy.NoFocus:
            yield part
        if isinstance(part, QScrollArea):
            yield from _controls(part.widget())
            yield part.verticalScrollBar()
        else:
            yield from _controls(part.layout())
