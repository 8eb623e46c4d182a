"""Two ways to put the 3D scene in a widget: directly, and as a still that is renewed."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from reachlab.stage.drawing.canvas import SceneCanvas, draws_in_software, graphics_driver
from reachlab.stage.drawing.renderer import DUSK
from reachlab.tasks.scene import Scene

_NO_OPENGL = (
    "The arms cannot be drawn, because OpenGL 2 is not available. "
    "Install the graphics driver, and start Reachlab again."
)


class LivePicture(QWidget):
    """Straight from the graphics card, in step with the monitor."""

    drawn = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._canvas = SceneCanvas(multisample=True)
        surface = self._canvas.native
        surface.setParent(self)
        surface.frameSwapped.connect(self.drawn)
        # Keys belong to the window, and vispy would swallow them.
        surface.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        surface.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def draw(self, scene: Scene) -> None:
        self._canvas.scene = scene
        self._canvas.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._canvas.native.setGeometry(self.rect())


class StillPicture(QWidget):
    """Draws off screen: one OpenGL child would send every repaint of its window through OpenGL."""

    drawn = Signal()

    def __init__(self, parent: QWidget, multisample: bool) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._canvas = SceneCanvas(multisample) if graphics_driver() else None
        self._image: QImage | None = None
        if self._canvas:
            self.destroyed.connect(self._canvas.native.deleteLater)

    def draw(self, scene: Scene) -> None:
        if self._canvas:
            self._canvas.scene = scene
            self._image = None
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._image = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._canvas and self._image is None:
            self._image = self._canvas.snapshot(self.size())
            self.drawn.emit()
        with QPainter(self) as painter:
            if self._image is not None:
                painter.drawImage(self.rect(), self._image)
                return
            painter.fillRect(self.rect(), QColor.fromRgbF(*DUSK))
            painter.setPen(Qt.GlobalColor.white)
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect().adjusted(16, 0, -16, 0), flags, _NO_OPENGL)


def has_graphics_card() -> bool:
    return bool(graphics_driver()) and not draws_in_software()


def make_picture(parent: QWidget, miniature: bool) -> LivePicture | StillPicture:
    """Either kind draws only the newest scene, when Qt next paints."""
    if miniature:
        return StillPicture(parent, multisample=True)
    if has_graphics_card():
        return LivePicture(parent)
    # In software, Qt's compositing and multisampling each cost more than the scene itself.
    return StillPicture(parent, multisample=False)
