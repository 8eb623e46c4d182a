"""A page in the window: one tab for each section, and one for a session's trials."""

from functools import partial

from PySide6.QtWidgets import QBoxLayout, QPushButton, QStackedWidget

from reachlab.analysis.pages.blocks import Page, Section
from reachlab.ui.review.model import Review
from reachlab.ui.review.trials import TrialViewer
from reachlab.ui.widgets.basics import button
from reachlab.ui.widgets.blocks import AnswerCard, SectionView
from reachlab.ui.widgets.layout import column, empty, holder, row, scrolled

_TRIALS = "Trials"
# Wider than this, a table's columns and a figure's caption drift too far apart to read.
_WIDEST = 1720


class PageView(QStackedWidget):
    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self.tabs: QBoxLayout = row(spacing=4)
        """For the panel to place."""
        self.section: SectionView | None = None
        self.trials = TrialViewer(review)
        self._page: Page | None = None
        self._shown: Section | None = None
        self._buttons: dict[str, QPushButton] = {}
        self._tab = ""
        self._content = column()
        sheet = holder(self._content)
        sheet.setMaximumWidth(_WIDEST)
        line = row(spacing=0)
        line.addWidget(sheet, 1)
        line.addStretch()
        self._scroll = scrolled(line)
        for widget in (self._scroll, self.trials):
            self.addWidget(widget)

    @property
    def summaries(self) -> dict[str, AnswerCard]:
        """The cards of the section in view, by their titles in lower case."""
        return self.section.cards if self.section else {}

    def show_page(self, page: Page | None) -> None:
        if page is self._page:
            return
        self._page = page
        titles = [section.title for section in page.sections] if page else []
        if page and page.trials:
            titles.insert(-2, _TRIALS)
        if titles != list(self._buttons):
            empty(self.tabs)
            self._buttons = {title: button(title, partial(self._go_to, title)) for title in titles}
            for tab in self._buttons.values():
                tab.setCheckable(True)
                self.tabs.addWidget(tab)
        self._go_to(self._tab if self._tab in titles else next(iter(titles), ""))

    def _go_to(self, title: str) -> None:
        if title != self._tab:
            self._scroll.verticalScrollBar().setValue(0)
        self._tab = title
        for name, tab in self._buttons.items():
            tab.setChecked(name == title)
        if self._page and title == _TRIALS:
            self.setCurrentWidget(self.trials)
            self.trials.show_trials(self._page.trials)
            return
        self.setCurrentWidget(self._scroll)
        sections = self._page.sections if self._page else ()
        section = next((each for each in sections if each.title == title), None)
        if section != self._shown:
            empty(self._content)
            self._shown = section
            self.section = SectionView(section.blocks, self._review.open) if section else None
            if self.section:
                self._content.addWidget(self.section)
