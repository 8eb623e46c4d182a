"""What is wrong right now, across the top of the window. It cannot be dismissed, only mended."""

from collections.abc import Mapping

from PySide6.QtWidgets import QApplication, QWidget

from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.banner import Answer, Strip
from reachlab.ui.widgets.basics import Label, button
from reachlab.ui.widgets.layout import column, empty

_HEADINGS = {
    "disk": "Not saving",
    "stream": "No EEG",
    "tracker": "No hand",
    "sound": "No sound",
    "screen": "No picture",
    "computer": "Computer stalled",
    "engine": "Engine stalled",
}
_LOUD = ("disk", "engine")


class FaultBar(QWidget):
    def __init__(self, engine: EngineClient, remedies: Mapping[str, Answer]) -> None:
        super().__init__()
        self._engine, self._remedies = engine, remedies
        self.shown: dict[str, str] = {}
        self._lines = column(spacing=0)
        self.setLayout(self._lines)
        self.hide()
        engine.changed.connect(self._refresh)

    def _refresh(self) -> None:
        faults = self._engine.faults
        if faults == self.shown:
            return
        if any(kind in faults and kind not in self.shown for kind in _LOUD):
            QApplication.beep()
            QApplication.alert(self.window())
        self.shown = faults
        empty(self._lines)
        for kind in sorted(faults, key=lambda kind: kind not in _LOUD):
            self._add(kind, faults[kind])
        self.setVisible(bool(faults))

    def _add(self, kind: str, problem: str) -> None:
        strip = Strip()
        strip.setProperty("role", "alarm" if kind in _LOUD else "error")
        strip.line.insertWidget(0, Label(_HEADINGS.get(kind, "Fault"), "heading"))
        strip.message.setText(problem)
        if kind in self._remedies:
            strip.line.addWidget(button(*self._remedies[kind]))
        self._lines.addWidget(strip)
        strip.show()
