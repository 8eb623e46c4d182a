"""The words over the participant's scene. They are painted, so none is ever taken for markup."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from reachlab.tasks.flicker import WARNING, WARNING_HEADING
from reachlab.tasks.scene import Scene

_INK = QColor("#f2f6fb")
_MUTED = QColor("#b5c4d6")
_ACCENT = QColor("#8fd8f2")
_CARD = QColor(17, 29, 46)
_VEIL = QColor(10, 18, 30, 110)
_ALERT = QColor("#ffc857")
_BADGE = QColor("#5b32a8")

_WRAP = Qt.TextFlag.TextWordWrap
_CENTRED = Qt.AlignmentFlag.AlignCenter | _WRAP
_FLUSH_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop | _WRAP
_SMALLEST_PIXELS = 5


@dataclass(frozen=True)
class Words:
    caption: str = ""
    spoken: str = ""
    instructions: str = ""
    question: str = ""
    simulated: bool = False
    alert: str = ""
    """A heading over the instructions, which makes them a warning."""

    @classmethod
    def of(cls, scene: Scene, sound_works: bool) -> "Words":
        unheard = "" if sound_works or scene.spoken == scene.caption else scene.spoken
        read = f"{WARNING}\n\n{scene.instructions}" if scene.flicker_ahead else scene.instructions
        alert = WARNING_HEADING * bool(scene.flicker_ahead)
        return cls(scene.caption, unheard, read, scene.question, scene.simulated, alert)


class Lettering(QWidget):
    """A transparent layer. Sizes are in hundredths of its height, so it scales to any screen."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.words = Words()

    def show_words(self, words: Words) -> None:
        if words != self.words:
            self.words = words
            self.update()

    @property
    def _unit(self) -> float:
        return min(self.height(), 0.75 * self.width()) / 100

    def paintEvent(self, event: QPaintEvent) -> None:
        words = self.words
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if words.question or words.instructions:
                painter.fillRect(self.rect(), _VEIL)
            if words.question:
                self._paint_question(painter, words.question)
            elif words.instructions:
                self._paint_instructions(painter, words.instructions, words.alert)
            self._paint_headlines(painter)
            if words.simulated:
                self._paint_badge(painter)

    def _fit(self, painter: QPainter, text: str, size: float, room: QRectF) -> float:
        """Set the largest font up to `size` at which the text fits, and give the text's height."""
        font = QFont(painter.font())
        pixels = max(round(size * self._unit), _SMALLEST_PIXELS)
        while True:
            font.setPixelSize(pixels)
            needed = QFontMetricsF(font).boundingRect(room, _FLUSH_LEFT, text)
            fits = needed.height() <= room.height() and needed.width() <= room.width()
            if fits or pixels == _SMALLEST_PIXELS:
                painter.setFont(font)
                return min(needed.height(), room.height())
            pixels -= 1

    def _write(self, painter: QPainter, text: str, size: float, room: QRectF, ink: QColor) -> None:
        self._fit(painter, text, size, room)
        painter.setPen(ink)
        painter.drawText(room, _CENTRED, text)

    def _band(self, top: float, height: float, width: float) -> QRectF:
        """A horizontally centred rectangle; `top` is in pixels, the sizes in units."""
        pixels = min(width * self._unit, 0.94 * self.width())
        return QRectF((self.width() - pixels) / 2, top, pixels, height * self._unit)

    def _paint_card(self, painter: QPainter, card: QRectF, alert: bool = False) -> None:
        edge, width = (_ALERT, 0.5) if alert else (QColor(255, 255, 255, 36), 0.12)
        painter.setPen(QPen(edge, max(1.0, width * self._unit)))
        painter.setBrush(_CARD)
        painter.drawRoundedRect(card, 2.2 * self._unit, 2.2 * self._unit)

    def _paint_headlines(self, painter: QPainter) -> None:
        top = 2.5 * self._unit
        for text, ink in ((self.words.caption, _INK), (self.words.spoken, _ACCENT)):
            if text:
                line = self._band(top, 7.5, 124)
                self._write(painter, text, 5.4, line, ink)
                top = line.bottom()

    def _paint_instructions(self, painter: QPainter, instructions: str, alert: str) -> None:
        text, margin, above = instructions.strip(), 5 * self._unit, 9 * self._unit * bool(alert)
        room = self._band(0, 64, 108).adjusted(0, above, 0, 0)
        room.setHeight(self._fit(painter, text, 3.9, room))
        room.moveTop(0.545 * self.height() + (above - room.height()) / 2)
        card = room.adjusted(-margin, -margin - above, margin, margin)
        self._paint_card(painter, card, bool(alert))
        painter.setPen(_INK)
        painter.drawText(room, _FLUSH_LEFT, text)
        if alert:
            self._write(painter, alert, 5, self._band(room.top() - above, 6.5, 108), _ALERT)

    def _paint_question(self, painter: QPainter, question: str) -> None:
        unit = self._unit
        card = self._band(self.height() / 2 - 22 * unit, 48, 118)
        self._paint_card(painter, card)
        self._write(painter, question, 5, self._band(card.top() + 3 * unit, 15, 106), _INK)
        keys = self._band(card.top() + 21 * unit, 9.4, 103)
        step = keys.width() / 9
        for index in range(9):
            key = QRectF(keys.left() + index * step, keys.top(), step, keys.height())
            key.adjust(unit, 0, -unit, 0)
            painter.setPen(QPen(_ACCENT, max(1.0, 0.2 * unit)))
            painter.setBrush(QColor(143, 216, 242, 14 + 7 * index))
            painter.drawRoundedRect(key, 1.6 * unit, 1.6 * unit)
            self._write(painter, str(index + 1), 4.6, key, _INK)
        ends = self._band(keys.bottom() + 1.5 * unit, 5, 101)
        self._fit(painter, "Not at all", 3, ends)
        painter.setPen(_MUTED)
        painter.drawText(ends, Qt.AlignmentFlag.AlignLeft, "Not at all")
        painter.drawText(ends, Qt.AlignmentFlag.AlignRight, "Extremely")
        hint = self._band(card.bottom() - 8.5 * unit, 6, 100)
        self._write(painter, "Press a number key, or say the number", 3, hint, _MUTED)

    def _paint_badge(self, painter: QPainter) -> None:
        # It must stay readable in the miniature too.
        height = max(4.4 * self._unit, 16)
        badge = QRectF(0, 0, 3.9 * height, height)
        badge.moveTo((self.width() - badge.width()) / 2, self.height() - 1.4 * height)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_BADGE)
        painter.drawRoundedRect(badge, height / 2, height / 2)
        self._write(painter, "Simulated", 0.56 * height / self._unit, badge, _INK)
