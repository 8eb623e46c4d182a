"""Where the participant's window goes, and whether it is showing."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from reachlab.engine.clients.commands import ShowStage
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup


class StagePlacement(QObject):
    changed = Signal()

    def __init__(self, engine: EngineClient, setup: Setup, parent: QObject) -> None:
        super().__init__(parent)
        self._engine, self._setup = engine, setup
        self.visible = False
        self.monitors: dict[str, str] = {}
        """Each monitor's description, by its Qt name."""
        self.monitor = ""
        self.full_screen = False
        self._find_monitors()
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenAdded.connect(self._find_monitors)
            application.screenRemoved.connect(self._find_monitors)
        engine.received.connect(self._follow)
        engine.session_began.connect(self._show_for_session)

    def choose_monitor(self, name: str) -> None:
        self.monitor = name
        self._setup.remember(stage_screen=name, stage_full_screen=self.full_screen)
        self.show(self.visible)

    def set_full_screen(self, full_screen: bool) -> None:
        self.full_screen = full_screen
        self._setup.remember(stage_screen=self.monitor, stage_full_screen=full_screen)
        self.show(self.visible)

    def toggle(self) -> None:
        self.show(not self.visible)

    def show(self, visible: bool = True) -> None:
        self.visible = visible
        self._engine.show_stage(ShowStage(visible, self.monitor, self.full_screen))
        self.changed.emit()

    def _show_for_session(self) -> None:
        # On the only monitor it would cover the plots, for a participant who is not there.
        if len(self.monitors) > 1 or not self._engine.status.can_be_fast:
            self.show()

    def _follow(self, update: object) -> None:
        if isinstance(update, ShowStage):
            self.visible = update.visible
            if update.visible and update.screen in self.monitors:
                self.monitor, self.full_screen = update.screen, update.full_screen
            self.changed.emit()

    def _find_monitors(self) -> None:
        screens, primary = QGuiApplication.screens(), QGuiApplication.primaryScreen()
        self.monitors = {
            screen.name(): f"Monitor {number}: {screen.size().width()} × {screen.size().height()}"
            + (", main" if screen is primary and len(screens) > 1 else "")
            for number, screen in enumerate(screens, 1)
        }
        others = [screen.name() for screen in screens if screen is not primary]
        preferences = self._setup.preferences
        wishes = [preferences.stage_screen, *others, *self.monitors]
        self.monitor = next((name for name in wishes if name in self.monitors), "")
        self.full_screen = self.monitor in others
        # Never for another monitor than it was chosen for: that may be the experimenter's own.
        if self.monitor == preferences.stage_screen and preferences.stage_full_screen is not None:
            self.full_screen = preferences.stage_full_screen
        self.changed.emit()
