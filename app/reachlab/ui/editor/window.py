"""The editor's window: the pages, the timeline that follows them, and saving."""

import re
from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QGraphicsOpacityEffect, QListWidget, QStackedWidget, QWidget

from reachlab.errors import InputError
from reachlab.protocols.draft import Draft
from reachlab.protocols.reference import keys_along
from reachlab.protocols.timeline import plan_runs, total_seconds
from reachlab.ui.editor.pages import MISTAKE_SIGN, make_pages
from reachlab.ui.models import wording
from reachlab.ui.models.schedule import planned_schedule
from reachlab.ui.widgets.basics import Card, Label, ShortLabel, button, refuse
from reachlab.ui.widgets.file_dialogs import ask_where_to_save
from reachlab.ui.widgets.layout import column, holder, row
from reachlab.ui.widgets.timeline import Timeline
from reachlab.ui.widgets.windows import Sheet

_SIZE = QSize(1120, 700)


class ProtocolEditor(Sheet):
    saved = Signal(Path)
    closed = Signal()

    def __init__(self, parent: QWidget, draft: Draft, folder: Path) -> None:
        """`folder` is proposed for a copy that has no file yet."""
        super().__init__(parent, _SIZE)
        self.draft, self._folder = draft, folder
        self._discarding = self._closing = False
        self.pages = make_pages(draft)
        self.sections, self._stack = QListWidget(), QStackedWidget()
        self.sections.setAccessibleName("Sections")
        self.sections.setFixedWidth(170)
        for page in self.pages:
            self.sections.addItem(page.title.text())
            self._stack.addWidget(page)
            page.form.changed.connect(self._refresh)
        self.sections.currentRowChanged.connect(self._stack.setCurrentIndex)
        self.sections.setCurrentRow(0)

        layout = column(self._schedule_card(), self._buttons(), self._question(), spacing=10)
        layout.insertLayout(0, row(self.sections, self._stack, spacing=10), 1)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        QShortcut(QKeySequence.StandardKey.Save, self, self._save.click)
        self._refresh()

    def _schedule_card(self) -> Card:
        self.total, self.timeline = Label(role="heading"), Timeline(detailed=True)
        self._faded = QGraphicsOpacityEffect(self.timeline, opacity=0.35)
        self.timeline.setGraphicsEffect(self._faded)
        card = Card("Timeline", self.total)
        card.body.setSpacing(2)
        card.add(self.timeline)
        return card

    def _buttons(self) -> QWidget:
        self._place = ShortLabel(role="muted")
        self.problem = Label(role="error", wrap=True)
        self._show = button("Show", self._show_mistake)
        self._save_as = button("Save as…", self._ask_where)
        self._save = button("Save", self._save_now, "primary")
        line = row(self._show, button("Close", self.close), self._save_as, self._save)
        line.insertWidget(0, self._place, 1)
        line.insertWidget(0, self.problem, 1)
        self._usual = holder(line)
        return self._usual

    def _question(self) -> QWidget:
        self._save_first = button("Save and close", self._save_and_close, "primary")
        line = row(
            button("Discard the changes", self._discard), button("Keep editing", self._refresh)
        )
        line.insertWidget(0, Label("This protocol has changes that are not saved.", "warning"), 1)
        line.addWidget(self._save_first)
        self.question = holder(line)
        return self.question

    def _refresh(self) -> None:
        draft, protocol = self.draft, self.draft.protocol
        self._closing = False
        self._ask_about_changes(False)
        for index, page in enumerate(self.pages):
            is_read = not page.form.section or draft.reads(page.form.section[:1])
            self.sections.item(index).setHidden(not is_read)
            if is_read:
                page.refresh()
            wrong = any(page.holds(mistake.location) for mistake in draft.mistakes)
            self.sections.item(index).setText(page.title.text() + f"  {MISTAKE_SIGN}" * wrong)
        self._faded.setEnabled(protocol is None)
        if protocol:
            plans = plan_runs(protocol)
            self.timeline.show_schedule(planned_schedule(protocol), None)
            counts = (
                wording.count(len(plans), "run"),
                wording.count(sum(p.trials for p in plans), "trial"),
            )
            length = f"at most {wording.duration(total_seconds(plans))}"
            self.total.setText(
                " · ".join([*counts, length]) if protocol.task != "free" else "Until stopped"
            )
        else:
            self.total.setText("As it was before the mistake")
        self._say_problem(self._first_mistake())
        self._show.setVisible(bool(draft.mistakes))
        for control in (self._save, self._save_as, self._save_first):
            refuse(control, "Correct the mistakes first." if draft.mistakes else "")
        state = "Changed since it was saved" if draft.unsaved else "Saved"
        copy = "A copy of a built-in protocol. It has no file yet."
        self._place.setText(f"{state}: {draft.path}" if draft.path else copy)
        self.setWindowTitle(f"{draft.path.name if draft.path else 'New protocol'}[*] – Reachlab")
        self.setWindowModified(draft.unsaved)

    def _first_mistake(self) -> str:
        if not self.draft.mistakes:
            return ""
        first = self.draft.mistakes[0]
        return f"{keys_along(first.location)[-1].title}: {first.rule}"

    def _say_problem(self, text: str) -> None:
        self.problem.say(text)
        self._place.setVisible(not text)

    def _ask_about_changes(self, asking: bool) -> None:
        self._usual.setVisible(not asking)
        self.question.setVisible(asking)

    def _show_mistake(self) -> None:
        location = self.draft.mistakes[0].location
        for index, page in enumerate(self.pages):
            if page.holds(location):
                self.sections.setCurrentRow(index)
                page.point_at(location)

    def _save_now(self) -> None:
        if self.draft.path:
            self.save_to(self.draft.path)
        else:
            self._ask_where()

    def _ask_where(self) -> None:
        stem = re.sub(r"[^\w-]+", "-", self.draft.get(("name",))).strip("-") or "protocol"
        proposal = self.draft.path or self._folder / f"{stem}.toml"
        ask_where_to_save(self, "Save the protocol", proposal, {"toml": "Protocols"}, self.save_to)

    def save_to(self, path: Path) -> None:
        try:
            self.draft.save(path)
        except InputError as error:
            self._refresh()
            self._say_problem(str(error))
            return
        self.saved.emit(path)
        if self._closing:
            self.close()
        else:
            # Saving makes paths relative to the file.
            for page in self.pages:
                page.form.show_values()
            self._refresh()

    def _save_and_close(self) -> None:
        self._closing = True
        self._save_now()

    def _discard(self) -> None:
        self._discarding = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.draft.unsaved and not self._discarding:
            event.ignore()
            self._ask_about_changes(True)
            self.bring_forward()
        else:
            self.closed.emit()
