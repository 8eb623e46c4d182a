"""After a crash: taking over an engine that still records, or offering to resume its session."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reachlab.engine.clients.commands import Connect
from reachlab.engine.clients.updates import Notice
from reachlab.engine.session.resuming import resume_request
from reachlab.errors import InputError
from reachlab.storage.session import SessionRecord, interrupted_sessions, read_record
from reachlab.storage.withdrawal import is_withdrawn
from reachlab.ui.app import Launch
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.banner import Question

_TAKEN_OVER = (
    "This window has taken over a session whose window crashed or hung. Recording never stopped."
)


class Recovery(QObject):
    launch_requested = Signal(Launch)

    def __init__(self, engine: EngineClient, setup: Setup, parent: QObject) -> None:
        super().__init__(parent)
        self._engine, self._setup = engine, setup
        self._live: Path | None = None
        self.question = Question()
        engine.ready.connect(self._announce_takeover)
        engine.session_began.connect(self.question.hide)
        engine.changed.connect(self._follow_session)
        engine.died.connect(self.offer)

    def offer(self) -> None:
        """Ask about the newest session that was cut off, unless that has been declined."""
        preferences = self._setup.preferences
        found = []
        for study in {self._setup.study, preferences.last_study or self._setup.study}:
            try:
                found += interrupted_sessions(study)
            except InputError:
                continue  # The Participant page says what is wrong with the study.
        for folder, record in sorted(found, key=lambda pair: pair[1].started, reverse=True):
            if folder.absolute() not in preferences.declined_resumes and not is_withdrawn(folder):
                self.question.ask(
                    _describe(folder, record),
                    ("Leave it", partial(self._decline, folder)),
                    ("Resume the session", partial(self.resume, folder)),
                )
                return

    def resume(self, folder: Path) -> None:
        try:
            record, request = read_record(folder), resume_request(folder)
        except InputError as error:
            self._setup.noticed.emit(Notice("error", str(error)))
            return
        self.question.hide()
        self.launch_requested.emit(Launch(Connect(record.source, record.seed), request))

    def _decline(self, folder: Path) -> None:
        declined = (*self._setup.preferences.declined_resumes, folder.absolute())
        self._setup.remember(declined_resumes=declined)
        self._setup.noticed.emit(Notice("info", "It can still be resumed on the Participant page."))

    def _announce_takeover(self) -> None:
        if self._engine.took_over and self._engine.session:
            self._engine.noticed.emit(Notice("warning", _TAKEN_OVER))

    def _follow_session(self) -> None:
        session = self._engine.session
        before, self._live = self._live, session.folder if session else None
        if session is None or session.folder == before:
            return
        setup = self._setup
        setup.adopt_session(session)
        declined = tuple(set(setup.preferences.declined_resumes) - {session.folder})
        setup.remember(last_study=setup.study, declined_resumes=declined)


def _describe(folder: Path, record: SessionRecord) -> str:
    due = [run.position for run in record.runs if run.state == "running" and run.counts]
    where = "between runs" if not due or due[0] is None else f"in run {due[0] + 1}"
    return (
        f"{record.participant}'s session {folder.name} of {wording.moment(record.started)} was cut "
        f"off {where}. What was recorded is kept. Resuming goes on from there, with the same "
        "decoder and order."
    )
