"""The Review page: how a session, a participant or a study went, in figures and plain sentences."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from reachlab.analysis.pages.blocks import DISCLAIMER
from reachlab.storage.participants import participant_folder
from reachlab.ui.models.setup import Setup
from reachlab.ui.review.deletion import DeletionDialog
from reachlab.ui.review.model import Review
from reachlab.ui.review.page import PageView
from reachlab.ui.widgets.basics import Card, Label, ShortLabel, button, placeholder, refuse
from reachlab.ui.widgets.file_dialogs import ask_for_folder, ask_where_to_save
from reachlab.ui.widgets.layout import STRETCH, column, holder, row

_FORMATS = {"html": "Report to read", "pdf": "Report to print", "csv": "Table of trials"}
_BUSY = "Wait until the last file is written."


class ReviewPanel(QWidget):
    def __init__(self, review: Review, setup: Setup) -> None:
        super().__init__()
        self._review, self._setup = review, setup
        self._title = ShortLabel("Review", "title")
        self._subtitle = ShortLabel(role="small")
        self.simulated = Label("Simulated", "simulated")
        self._to_study = button("Whole study", lambda: self._open(self._study))
        self._to_participant = button("All sessions", lambda: self._open(self._participant))
        self._export = button("Export BIDS…", self._ask_where_to_export)
        self._save = button("Save report…", self._ask_where_to_save)
        self._play = button("Play back", self._play_back)
        self._withdraw = button("", review.toggle_withdrawal)
        self._delete = button("Delete…", self._ask_to_delete)
        self.view = PageView(review)
        self.message = placeholder()
        self._empty = Card()
        self._empty.add(self.message)
        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self._doing = ShortLabel(role="small")
        busy = row()
        busy.addWidget(self.progress, 1)
        busy.addWidget(self._doing, 2)
        self._busy = holder(busy)

        opening = button("Open…", self._ask_for_folder)
        navigation = (self._to_participant, self._to_study, opening)
        header = row(self._title, self.simulated, STRETCH, *navigation, self._export, self._save)
        actions = row(self.view.tabs, STRETCH, self._play, self._withdraw, self._delete)
        layout = column(column(header, self._subtitle, spacing=2), actions)
        layout.addWidget(self.view, 1)
        layout.addWidget(self._empty, 1)
        layout.addWidget(self._busy)
        self.setLayout(layout)
        review.changed.connect(self._refresh)
        setup.changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._review.folder is None:
            self._open(self._participant)
        self._review.set_watched(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._review.set_watched(False)

    @property
    def _participant(self) -> Path | None:
        """The one in view, or else the one that the experimenter has chosen."""
        folder, scope, setup = self._review.folder, self._review.scope, self._setup
        if folder and scope == "participant":
            return folder
        if folder and scope == "session":
            return folder.parent
        return participant_folder(setup.study, setup.participant) if setup.participant else None

    @property
    def _study(self) -> Path:
        return self._participant.parent if self._participant else self._setup.study

    def _open(self, folder: Path | None) -> None:
        if folder:
            self._review.open(folder)

    def _ask_for_folder(self) -> None:
        title = "Open the folder of a session, a participant or a study"
        ask_for_folder(self, title, self._setup.study, self._review.open)

    def _ask_where_to_save(self) -> None:
        folder = self._review.folder or Path()
        owner = f"{folder.parent.name}_" * (self._review.scope == "session")
        proposal = folder / f"{owner}{folder.name}_report"
        ask_where_to_save(self, "Save report", proposal, _FORMATS, self._review.save_report)

    def _ask_where_to_export(self) -> None:
        title = "An empty folder for the BIDS data set, or an earlier export"
        ask_for_folder(self, title, self._study.parent, self._review.export)

    def _ask_to_delete(self) -> None:
        if folder := self._participant:
            delete = partial(self._review.delete, folder)
            DeletionDialog(self, folder.name.removeprefix("sub-"), delete).show()

    def _play_back(self) -> None:
        from reachlab.ui.playback.window import open_playback

        if self._review.folder:
            open_playback(self, self._review.folder)

    def _refresh(self) -> None:
        review, page = self._review, self._review.page
        self.view.show_page(page)
        self.view.setVisible(page is not None)
        self._empty.setVisible(page is None)
        self.message.setText(self._instead_of_results())
        self.simulated.setVisible(bool(page and page.simulated))
        name = review.folder.name.removeprefix("sub-") if review.folder else "Review"
        self._title.setText(page.title if page else name)
        self._subtitle.setText(f"{page.subtitle} · {DISCLAIMER}" if page else DISCLAIMER)
        worker = review.writer if review.saving else review.pages
        self._busy.setVisible(worker.busy)
        self.progress.setValue(round(1000 * worker.fraction))
        self._doing.setText(f"{'Writing' if review.saving else 'Working out'} · {worker.doing}")
        self._refresh_buttons()

    def _refresh_buttons(self) -> None:
        review, scope = self._review, self._review.scope
        self._to_participant.setVisible(scope != "participant" and self._participant is not None)
        self._to_study.setVisible(scope != "study")
        self._play.setVisible(scope == "session" and not review.withdrawn)
        self._withdraw.setVisible(scope == "participant")
        self._withdraw.setText("Include again" if review.withdrawn else "Mark as withdrawn")
        self._delete.setVisible(scope == "participant")
        busy = _BUSY * review.saving
        live = review.live_session is not None and review.live_session.parent == review.folder
        refuse(self._delete, busy or "End their session first." * live)
        for each in (self._save, self._export):
            refuse(each, busy if review.page else "There are no results yet.")

    def _instead_of_results(self) -> str:
        if self._review.withdrawn:
            return "This participant has withdrawn, and is left out of every report and export."
        if self._review.working:
            return "Working out the results…"
        return self._review.problem or (
            "Results appear here after the first run.\n\n"
            "Earlier sessions can be opened at any time, with no amplifier."
        )
