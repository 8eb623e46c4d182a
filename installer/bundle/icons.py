"""The application's icon, in the format of each system."""

from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from .places import CHECKOUT, ICON

_PIXELS = 1024


def draw_icons(stem: Path = ICON) -> None:
    image = QImage(_PIXELS, _PIXELS, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(CHECKOUT / "resources" / "icons" / "reachlab.svg")).render(painter)
    picture = Image.frombytes("RGBA", (_PIXELS, _PIXELS), bytes(image.constBits()))
    stem.parent.mkdir(parents=True, exist_ok=True)
    picture.resize((256, 256), Image.Resampling.LANCZOS).save(stem.with_suffix(".png"))
    picture.save(stem.with_suffix(".ico"))
    picture.save(stem.with_suffix(".icns"))
