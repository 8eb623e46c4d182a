"""The opened files, and what the chosen one holds."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QHeaderView

from reachlab.analysis.contents import Contents
from reachlab.errors import name_some
from reachlab.signals.stream import CHANNEL_TYPES
from reachlab.ui.models import wording
from reachlab.ui.opening.recordings import Recordings
from reachlab.ui.widgets.basics import Card, Label, Table, button, refuse
from reachlab.ui.widgets.layout import STRETCH, column, scrolled

_TYPE_NAMES = {"stim": "Trigger", "misc": "Other"}
_NAMES_SHOWN = 72
_FORMATS = (
    "Add XDF, BrainVision, EDF, BDF, GDF, EEGLAB or FIF files, or the text exports of OpenBCI, "
    "Unicorn or Muse. Each file counts as one run."
)


class FilesCard(Card):
    def __init__(self, recordings: Recordings, ask_for_files: Callable[[], None]) -> None:
        self._add = button("Add files…", ask_for_files)
        self._remove = button("Remove", self._remove_chosen)
        super().__init__("Recordings", self._remove, self._add)
        self._recordings = recordings
        self.table = Table("File", "Channels", "Rate", "Length", "Events")
        self.table.header().setStretchLastSection(False)
        for place in range(1, self.table.columnCount()):
            self.table.header().setSectionResizeMode(place, QHeaderView.ResizeMode.ResizeToContents)
        self.table.itemSelectionChanged.connect(self._show_chosen)
        self.problem = Label(role="error", wrap=True)
        self.warnings = Label(role="warning", wrap=True)
        self.channels = Label(role="muted", wrap=True)
        self.add(self.table, stretch=1)
        self.add(scrolled(column(self.problem, self.warnings, self.channels, STRETCH)), stretch=1)

    @property
    def chosen(self) -> Path | None:
        paths, index = list(self._recordings.files), self.table.currentIndex().row()
        return paths[index] if 0 <= index < len(paths) else None

    def refresh(self, busy: str) -> None:
        files, index = self._recordings.files, max(self.table.currentIndex().row(), 0)
        rows = [_cells(path, found) for path, found in files.items()]
        if rows != self.table.rows:
            self.table.show_rows(rows)
            self.table.select_row(min(index, len(rows) - 1))
        refuse(self._add, busy)
        refuse(
            self._remove, busy or ("" if files else "No file is open."), "The file stays on disk."
        )
        self._show_chosen()

    def _remove_chosen(self) -> None:
        if self.chosen:
            self._recordings.remove(self.chosen)

    def _show_chosen(self) -> None:
        found = self._recordings.files[self.chosen] if self.chosen else ""
        self.problem.say(found if isinstance(found, str) else "")
        if isinstance(found, Contents):
            simulated = ["These data were simulated."] * found.info.simulated
            self.warnings.say("\n".join([*simulated, *found.info.warnings]))
            self.channels.setText("\n\n".join(_channel_lines(found)))
        else:
            self.warnings.hide()
            self.channels.setText("" if self.chosen else _FORMATS)


def _cells(path: Path, found: Contents | str | None) -> tuple[str, ...]:
    if not isinstance(found, Contents):
        return (
            (path.name, "Reading…", "", "", "")
            if found is None
            else (f"✕ {path.name}", "Unreadable", "", "", "")
        )
    return (
        "⚠ " * bool(found.info.warnings) + path.name,
        str(len(found.info.channels)),
        f"{found.info.sfreq:g} Hz",
        wording.duration(found.seconds),
        str(sum(found.events.values())),
    )


def _channel_lines(found: Contents) -> list[str]:
    return [
        f"{_TYPE_NAMES.get(kind, kind.upper())} ({len(names)}): {name_some(names, _NAMES_SHOWN)}"
        for kind in CHANNEL_TYPES
        if (names := found.info.names_of(kind))
    ]
