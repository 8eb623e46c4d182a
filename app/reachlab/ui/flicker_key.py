"""Esc stops the flicker from any of the experimenter's windows."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent

from reachlab.engine.clients.commands import Pause
from reachlab.ui.models.engine_client import EngineClient


class FlickerKey(QObject):
    """No shortcut would do: an open dialog or menu takes those away."""

    def __init__(self, engine: EngineClient) -> None:
        super().__init__(engine)
        self._engine = engine
        self._listening = False
        engine.changed.connect(self._refresh)

    def _refresh(self) -> None:
        session, application = self._engine.session, QCoreApplication.instance()
        wanted = session is not None and session.flickers and session.activity == "running"
        if wanted != self._listening and application is not None:
            self._listening = wanted
            (application.installEventFilter if wanted else application.removeEventFilter)(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() == Qt.Key.Key_Escape
        ):
            self._engine.send(Pause())
        return False
