"""A page's blocks as widgets."""

import base64
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from reachlab.analysis.pages import blocks
from reachlab.analysis.results import unbroken
from reachlab.ui.theme import colour
from reachlab.ui.widgets.basics import Card, Label, button
from reachlab.ui.widgets.layout import STRETCH, column, row

_TEXT_ROLES = {
    "lead": "lead",
    "heading": "heading",
    "plain": "",
    "small": "small",
    "warning": "warning",
}
_TONE_ROLES = {"good": "above", "neutral": "unproven", "warning": "caution"}
# A picture's lettering is as large as the window's at about this share of its size.
_PICTURE_SCALE = 0.62
_LONGEST_UNWRAPPED = 34


class PictureView(QWidget):
    """As large as fits, in proportion."""

    def __init__(self, picture: blocks.Picture | None = None) -> None:
        super().__init__()
        self.pixmap = QPixmap()
        self._scaled = QPixmap()
        self.show_picture(picture)
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        # Without a picture yet, it takes the room that it is given, as in the trial viewer.
        policy.setHeightForWidth(picture is not None)
        self.setSizePolicy(policy)

    def show_picture(self, picture: blocks.Picture | None) -> None:
        self.pixmap, self._scaled = QPixmap(), QPixmap()
        if picture:
            self.pixmap.loadFromData(base64.b64decode(picture.png))
            self.setAccessibleName(picture.title)
        self.update()

    def heightForWidth(self, width: int) -> int:
        width = min(width, round(_PICTURE_SCALE * self.pixmap.width()))
        return width * self.pixmap.height() // max(1, self.pixmap.width())

    def sizeHint(self) -> QSize:
        return QSize(400, self.heightForWidth(400))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.pixmap.isNull():
            return
        size = self.pixmap.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        pixels = size * self.devicePixelRatioF()
        if self._scaled.size() != pixels:
            self._scaled = self.pixmap.scaled(
                pixels, mode=Qt.TransformationMode.SmoothTransformation
            )
        area = QRect((self.width() - size.width()) // 2, 0, size.width(), size.height())
        with QPainter(self) as painter:
            painter.drawPixmap(area, self._scaled)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
            painter.fillRect(area, colour("paper"))


class AnswerCard(Card):
    def __init__(self, card: blocks.Card) -> None:
        super().__init__(card.title)
        self.verdict = Label(card.verdict, _TONE_ROLES[card.tone])
        self.sentence = _wrapping(unbroken(card.sentence))
        figure = Label(card.figure, "figure")
        if not card.figure:
            figure.setFixedWidth(0)
        self.body.setSpacing(2)
        if not card.verdict:
            self.verdict.hide()
        top = row(figure, self.verdict, STRETCH, spacing=10 * bool(card.figure))
        self.add(_wrapping(card.meaning, "small"), top, self.sentence, STRETCH)


class SectionView(QWidget):
    def __init__(
        self, section: Iterable[blocks.Block], on_link: Callable[[Path], None] = lambda _: None
    ) -> None:
        super().__init__()
        self.cards: dict[str, AnswerCard] = {}
        layout = column(spacing=10)
        for block in section:
            if isinstance(block, blocks.Text):
                layout.addWidget(_wrapping(block.text, _TEXT_ROLES[block.role]))
            elif isinstance(block, blocks.Cards):
                cards = row(spacing=10)
                for card in block.cards:
                    self.cards[card.title.lower()] = widget = AnswerCard(card)
                    cards.addWidget(widget, 1)
                layout.addLayout(cards)
            else:
                frame = Card(block.title)
                frame.add(
                    PictureView(block)
                    if isinstance(block, blocks.Picture)
                    else _grid(block, on_link)
                )
                if block.caption:
                    frame.add(_wrapping(block.caption, "small"))
                layout.addWidget(frame)
        layout.addStretch(1)
        self.setLayout(layout)


def _wrapping(text: str, role: str = "") -> Label:
    label = Label(text, role, wrap=True)
    # One long word must not widen the page.
    label.setMinimumWidth(90)
    return label


def _grid(table: blocks.Table, on_link: Callable[[Path], None]) -> QGridLayout:
    """Labels and not a table widget, which would scroll by itself and catch the page's wheel."""
    grid = QGridLayout()
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(7)
    for x, (heading, *cells) in enumerate(zip(table.headings, *table.rows, strict=True)):
        longest = max(len(line) for text in (heading, *cells) for line in text.split("\n"))
        wraps = longest > _LONGEST_UNWRAPPED
        grid.setColumnStretch(x, min(longest, 2 * _LONGEST_UNWRAPPED))
        grid.addWidget(Label(heading, "small"), 0, x)
        for y, text in enumerate(cells):
            if table.links and x == 0:
                link = button(text.replace("&", "&&"), partial(on_link, Path(table.links[y])))
                grid.addWidget(link, y + 1, x, Qt.AlignmentFlag.AlignLeft)
            else:
                grid.addWidget(_wrapping(text) if wraps else Label(text), y + 1, x)
    return grid
