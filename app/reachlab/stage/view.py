"""The participant's view: the scene with words over it, at full size or as a miniature."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from reachlab.stage.board import Board
from reachlab.stage.lettering import Lettering, Words
from reachlab.stage.pictures import make_picture
from reachlab.tasks.scene import Scene

_MINIATURE_INTERVAL_MS = 100


class StageView(QWidget):
    """Repaints only while visible, and only the layer that has changed."""

    frame_drawn = Signal()

    def __init__(self, parent: QWidget | None = None, *, miniature: bool = False) -> None:
        super().__init__(parent)
        self._miniature = miniature
        self._scene = Scene()
        self._drawn = Scene()
        self._sound_works = True
        self._picture = make_picture(self, miniature)
        self._picture.drawn.connect(self.frame_drawn)
        self._board = Board(self)
        self._board.drawn.connect(self.frame_drawn)
        self._lettering = Lettering(self)
        self._hold_off = QTimer(self, singleShot=True, interval=_MINIATURE_INTERVAL_MS)
        self._hold_off.setTimerType(Qt.TimerType.PreciseTimer)
        self._hold_off.timeout.connect(self._refresh)

    def show_scene(self, scene: Scene) -> None:
        self._scene = scene
        self._refresh()

    def set_sound_works(self, works: bool) -> None:
        """Without sound, what the voice and the tones say is shown as text."""
        self._sound_works = works
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible() or self._hold_off.isActive():
            return
        solid, flat = Scene(self._scene.arms, self._scene.target_radius), self._scene.shapes
        words = Words.of(self._scene, self._sound_works)
        before = (self._drawn, self._board.shapes, self._lettering.words)
        if self._miniature and (solid, flat, words) != before:
            self._hold_off.start()
        if solid != self._drawn:
            self._drawn = solid
            self._picture.draw(solid)
        self._board.show_shapes(flat, grounded=not solid.arms)
        self._lettering.show_words(words)

    def sizeHint(self) -> QSize:
        return QSize(360, 220) if self._miniature else QSize(1280, 720)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._picture.setGeometry(self.rect())
        self._board.setGeometry(self.rect())
        self._lettering.setGeometry(self.rect())
