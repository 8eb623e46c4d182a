"""The session, participant or study that is under review, and its page once that is worked out."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reachlab.analysis.pages.blocks import ListedTrial, Page
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.scope import Scope, scope_of
from reachlab.engine.clients.updates import Notice
from reachlab.errors import InputError
from reachlab.storage.exclusions import log_exclusion
from reachlab.storage.withdrawal import is_withdrawn, set_withdrawn
from reachlab.ui.models.worker import Worker
from reachlab.ui.review import work


class Review(QObject):
    changed = Signal()
    noticed = Signal(Notice)
    participant_deleted = Signal(str)
    withdrawal_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.folder: Path | None = None
        self.scope: Scope | None = None
        self.withdrawn = False
        self.page: Page | None = None
        self.result: SessionResult | None = None
        """Only of a session."""
        self.problem = ""
        self.live_session: Path | None = None
        self._stale = self._watched = False
        self._deleting: Path | None = None
        # Apart, so that neither a trial nor a page has to wait for an export.
        self.pages, self.trials, self.writer = Worker(self), Worker(self), Worker(self)
        self.pages.previewed.connect(self._preview)
        self.pages.done.connect(lambda opened: self._show(*opened))
        self.pages.failed.connect(lambda problem: self._show(None, None, problem))
        self.writer.done.connect(self._written)
        self.writer.failed.connect(lambda problem: self._written(Notice("error", problem)))
        for worker in (self.pages, self.writer):
            worker.changed.connect(self.changed)

    @property
    def working(self) -> bool:
        return self.pages.busy

    @property
    def saving(self) -> bool:
        return self.writer.busy

    def open(self, folder: Path) -> None:
        """Review this folder, afresh if it is the same one."""
        folder = folder.absolute()
        if folder != self.folder:
            self._show(None, None)
        self.folder, self.problem, self._stale = folder, "", True
        self.withdrawn = is_withdrawn(folder)
        try:
            self.scope = scope_of(folder)
        except InputError:
            self.scope = None
        if self.withdrawn:
            self._show(None, None)
        self._work()

    def set_watched(self, watched: bool) -> None:
        """Nothing is begun while nobody looks: a run needs the processor more."""
        self._watched = watched
        self._work()

    def draw_trial(self, trial: ListedTrial) -> None:
        if self.folder:
            self.trials.start(partial(work.draw_trial, self.folder, trial.run, trial.number))

    def toggle_exclusion(self, trial: ListedTrial, reason: str) -> None:
        """Exclude the trial, or count it again. Raises InputError."""
        assert self.folder and self.page
        log_exclusion(self.folder, trial.file, trial.number, reason, restore=bool(trial.excluded))
        now = replace(trial, excluded="" if trial.excluded else reason.strip())
        listed = tuple(now if each == trial else each for each in self.page.trials)
        self.page = replace(self.page, trials=listed)
        self.open(self.folder)

    def toggle_withdrawal(self) -> None:
        assert self.folder and self.scope == "participant"
        try:
            set_withdrawn(self.folder.parent, self.folder.name, not self.withdrawn)
        except InputError as error:
            self.noticed.emit(Notice("error", str(error)))
        self.open(self.folder)
        self.withdrawal_changed.emit()

    def save_report(self, out: Path) -> None:
        if self.folder and not self.saving:
            self.writer.start(partial(work.save_report, self.folder, out), writes=True)

    def export(self, out: Path) -> None:
        if self.folder and not self.saving:
            self.writer.start(partial(work.export, self.folder, out), writes=True)

    def delete(self, participant: Path, confirmation: str) -> None:
        if self.saving:
            self.noticed.emit(Notice("error", "Nothing was deleted. Wait until saving is done."))
            return
        # They may be reading the participant's files, or about to cache a result among them.
        self.pages.stop()
        self.trials.stop()
        self._deleting = participant
        self.writer.start(partial(work.delete, participant, confirmation), writes=True)

    def close(self) -> None:
        self._watched = False
        for worker in (self.writer, self.pages, self.trials):
            worker.close()

    def _work(self) -> None:
        if self.folder and self._stale and self._watched and not self._deleting:
            self._stale = False
            self.pages.start(partial(work.open_page, self.folder))
        self.changed.emit()

    def _preview(self, summary: Page) -> None:
        """The rest of a page that is being brought up to date stays in view."""
        if self.page:
            sections = (*summary.sections, *self.page.sections[1:])
            summary = replace(summary, sections=sections, trials=self.page.trials)
        if not self._stale:
            self.page = summary

    def _show(self, page: Page | None, result: SessionResult | None, problem: str = "") -> None:
        # What arrives after another folder was asked for, unwatched, belongs to the old one.
        if page is None or not self._stale:
            self.page, self.result, self.problem = page, result, problem

    def _written(self, notice: Notice) -> None:
        self.noticed.emit(notice)
        if participant := self._deleting:
            self._deleting = None
            if participant.exists():
                self.open(participant)
                return
            self.folder, self.scope, self.withdrawn = None, None, False
            self._show(None, None)
            self.participant_deleted.emit(participant.name.removeprefix("sub-"))
