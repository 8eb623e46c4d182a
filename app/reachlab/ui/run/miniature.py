"""A small copy of what the participant sees."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent

from reachlab.engine.clients.commands import ShowStage
from reachlab.tasks.scene import Scene
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.widgets.basics import Card, button, refuse
from reachlab.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from reachlab.stage.view import StageView


# The participant's own view comes first, so this copy makes do with fewer frames.
_FRAME_MS, _FRAME_MS_SHARING_PROCESSOR = 80, 250


class MiniatureCard(Card):
    def __init__(self, engine: EngineClient, placement: StagePlacement) -> None:
        self._toggle = button("Show", placement.toggle)
        super().__init__("Participant's view", self._toggle)
        self._engine, self._placement = engine, placement
        self.scene = Scene()
        self._drawn: tuple[Scene, bool] | None = None
        self.view = Deferred(_stage_view)
        self.view.setMinimumHeight(60)
        self.add(self.view, stretch=1)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._draw)
        engine.received.connect(self._take)
        engine.changed.connect(self._refresh)
        placement.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """As a wide monitor is, unless the page is short of room."""
        self.setMaximumHeight(self.view.y() + round(self.view.width() * 9 / 16) + 13)

    def _take(self, update: object) -> None:
        if isinstance(update, Scene):
            self.scene = update

    def _draw(self) -> None:
        from reachlab.stage.drawing.canvas import draws_in_software

        sharing = self._placement.visible and draws_in_software()
        self._timer.setInterval(_FRAME_MS_SHARING_PROCESSOR if sharing else _FRAME_MS)
        wanted = (self.scene, not self._engine.status.sound_problem)
        if wanted != self._drawn:
            self._drawn = wanted
            self.view.content.set_sound_works(wanted[1])
            self.view.content.show_scene(self.scene)

    def _refresh(self) -> None:
        self._toggle.setText("Hide" if self._placement.visible else "Show")
        hint = "The participant's own window. Its monitor is chosen on the Protocol page."
        refuse(self._toggle, self._engine.refusal(ShowStage), hint)


def _stage_view() -> "StageView":
    from reachlab.stage.view import StageView

    return StageView(miniature=True)
