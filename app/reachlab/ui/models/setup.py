"""What the experimenter has chosen for the next session."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.clients.updates import Notice, ScheduledRun, SessionStatus
from reachlab.errors import InputError
from reachlab.preferences import Preferences
from reachlab.protocols.loading import builtin_names, load_protocol
from reachlab.protocols.methods import method_names
from reachlab.protocols.schema import Protocol
from reachlab.storage.session import PROTOCOL
from reachlab.ui.models.schedule import planned_schedule

DEFAULT_PROTOCOL = "two-arms"


class Setup(QObject):
    changed = Signal()
    noticed = Signal(Notice)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = Preferences.load()
        self.study = self.preferences.study
        self.participant = ""
        self.source = ""
        """The one that is picked, which need not be the one that is connected."""
        self.protocol_name = ""
        """A built-in name or a path."""
        self.protocol: Protocol | None = None
        self.protocol_mistake = ""
        self._tracking: dict[str, object] = {}
        self.schedule: tuple[ScheduledRun, ...] = ()
        self.decoder: Path | None = None
        self.method: str | None = None
        self.choose_protocol(self.preferences.protocol or DEFAULT_PROTOCOL)
        if self.protocol is None:
            self.choose_protocol(DEFAULT_PROTOCOL)

    @property
    def methods(self) -> list[str]:
        """Those that the protocol can use, a lab's own among them."""
        return list(filter(self.protocol.takes, method_names())) if self.protocol else []

    @property
    def protocol_obstacle(self) -> str:
        if self.protocol is None:
            return "Correct the protocol's file, or choose another."
        if self.protocol.task == "free" and self.decoder is None:
            return "This protocol needs a decoder file."
        return ""

    def remember(self, **preferences: object) -> bool:
        # Read afresh, since another window or a headless run may have saved since.
        changed = Preferences.load().model_copy(update=preferences)
        try:
            changed.save()
        except InputError as error:
            self.noticed.emit(Notice("warning", f"That choice could not be saved. {error}"))
            return False
        self.preferences = changed
        return True

    def choose_study(self, folder: Path) -> None:
        self.study, self.participant = folder, ""
        self.remember(study=folder)
        self.changed.emit()

    def choose_participant(self, pseudonym: str) -> None:
        self.participant = pseudonym
        self.changed.emit()

    def choose_source(self, source: str) -> None:
        self.source = source
        self.changed.emit()

    def choose_decoder(self, file: Path | None) -> None:
        self.decoder = file
        self.changed.emit()

    def choose_method(self, method: str | None) -> None:
        self.method = method
        self.changed.emit()

    def choose_protocol(self, name_or_path: str) -> None:
        self.protocol_name = name_or_path
        try:
            self.protocol, self.protocol_mistake = load_protocol(name_or_path), ""
        except InputError as error:
            self.protocol, self.protocol_mistake = None, str(error)
        self.schedule = planned_schedule(self.protocol) if self.protocol else ()
        if self.method and self.protocol and not self.protocol.takes(self.method):
            self.method = None
        self.changed.emit()

    def adopt(self, begin: BeginSession) -> None:
        """Show the choices of a command line, without making them the user's preferences."""
        self.study, self.participant = begin.study, begin.participant
        self.decoder, self.method, self._tracking = begin.decoder, begin.method, begin.tracking
        if begin.resume:
            self.changed.emit()
        else:
            self.choose_protocol(begin.protocol)

    def adopt_session(self, session: SessionStatus) -> None:
        """Show a session that may have been resumed, taken over, or moved to another study."""
        self.study, self.participant = session.folder.parents[1], session.participant
        if self.protocol and self.protocol.name == session.protocol:
            self.changed.emit()
            return
        self.choose_protocol(str(session.folder / PROTOCOL))
        # The session's copy is no choice to go on with, if it is just a built-in protocol.
        if session.protocol in builtin_names() and load_protocol(session.protocol) == self.protocol:
            self.choose_protocol(session.protocol)

    def begin_command(self) -> BeginSession:
        settings = self.protocol.settings if self.protocol else None
        return BeginSession(
            self.study,
            self.participant,
            self.protocol_name,
            self.decoder,
            self.method,
            tracking=self._tracking if settings and settings.tracks_hand else {},
        )
