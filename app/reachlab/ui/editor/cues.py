"""Each cue's words on screen and its recording, so that a session can be in any language."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QWidget

from reachlab.protocols.directions import SIDES
from reachlab.protocols.draft import Draft
from reachlab.protocols.presentation import BLOCK_CUES, SPOKEN_ALWAYS, Cues
from reachlab.protocols.reference import keys_along
from reachlab.protocols.schema import Protocol
from reachlab.tasks.cues import cue_text
from reachlab.ui.editor.controls import Line
from reachlab.ui.widgets.basics import Label, button
from reachlab.ui.widgets.file_dialogs import ask_for_file
from reachlab.ui.widgets.layout import column, empty

_COLUMNS = ("texts", "prompts")


class CueTable(QWidget):
    def __init__(self, draft: Draft, changed: Callable[[], None]) -> None:
        super().__init__()
        self._draft, self._changed = draft, changed
        self.lines: dict[tuple[str, str], Line] = {}
        """By column and cue."""
        self._mistakes: dict[str, Label] = {}
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnMinimumWidth(0, 90)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnStretch(2, 1)
        self.setLayout(column(self._grid))

    def refresh(self) -> None:
        protocol = self._draft.protocol
        # A row that is no longer needed stays while it is on view: it may be being typed in.
        if (
            protocol
            and (cues := _cues_of(protocol)) != list(self._mistakes)
            and not self.isVisible()
        ):
            self._lay_out(cues)
            self.show_values()
        for cue, label in self._mistakes.items():
            label.say(self._draft.mistake_at(("cues", "prompts", cue)))

    def show_values(self) -> None:
        if protocol := self._draft.protocol:
            for (name, cue), line in self.lines.items():
                line.show_value(getattr(protocol.cues, name).get(cue))

    def _lay_out(self, cues: list[str]) -> None:
        empty(self._grid)
        self.lines, self._mistakes = {}, {}
        self._grid.addWidget(Label("Cue", "field"), 0, 0)
        for place, name in enumerate(_COLUMNS, start=1):
            key = keys_along(("cues", name))[-1]
            self._grid.addWidget(Label(key.title, "field"), 0, place)
            self._grid.addWidget(Label(key.help, "small", wrap=True), 1, place, 1, place)
        for line, cue in enumerate(cues, start=1):
            self._grid.addWidget(Label(cue), 2 * line, 0)
            usual = (cue_text(Cues(), cue), "The English voice")
            for place, (name, placeholder) in enumerate(zip(_COLUMNS, usual, strict=True), 1):
                field = self.lines[name, cue] = Line(
                    "text", placeholder, partial(self._set, name, cue)
                )
                field.setAccessibleName(f"{keys_along(('cues', name))[-1].title}: {cue}")
                self._grid.addWidget(field, 2 * line, place)
            self._grid.addWidget(button("Choose…", partial(self._ask_for_sound, cue)), 2 * line, 3)
            self._mistakes[cue] = Label(role="error", wrap=True)
            self._grid.addWidget(self._mistakes[cue], 2 * line + 1, 1, 1, 3)

    def _set(self, name: str, cue: str, value: object) -> None:
        self._draft.set(("cues", name, cue), value)
        self._changed()

    def _ask_for_sound(self, cue: str) -> None:
        start = self._draft.path.parent if self._draft.path else Path.home()
        kinds = "Sounds (*.wav *.flac *.ogg *.mp3)"
        ask_for_file(self, f"A recording for {cue}", start, kinds, partial(self._take_sound, cue))

    def _take_sound(self, cue: str, file: Path) -> None:
        if ("prompts", cue) in self.lines:
            self.lines["prompts", cue].setText(file.as_posix())
            self._set("prompts", cue, file.as_posix())


def _cues_of(protocol: Protocol) -> list[str]:
    """Those that a session can give, and any others that the file has words or a sound for."""
    reaches = [
        f"{side}:{target}"
        for arm in protocol.arms
        for side in (SIDES if arm.side == "participant" else (arm.side,))
        for target in arm.targets
    ]
    if protocol.task == "block-reaches":
        reaches += BLOCK_CUES[: 2 + len(protocol.block_reaches.targets)]
    written = [*protocol.cues.texts, *protocol.cues.prompts]
    return list(dict.fromkeys([*reaches, *SPOKEN_ALWAYS, *written]))
