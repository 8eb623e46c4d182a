"""Choosing where the EEG comes from: an amplifier, the simulated participant or a recording."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QListWidget,
    QListWidgetItem,
    QSlider,
    QStackedWidget,
    QWidget,
)

from reachlab.engine.clients.commands import Connect, FindStreams
from reachlab.engine.clients.updates import StreamsFound
from reachlab.sources.base import FoundStream
from reachlab.storage.formats import SUFFIXES
from reachlab.ui.electrodes.board_choice import BoardChoice
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import Card, CheckBox, Label, ShortLabel, button, refuse
from reachlab.ui.widgets.file_dialogs import RECORDINGS, ask_for_file
from reachlab.ui.widgets.layout import STRETCH, column, holder, row

_KINDS = ("Amplifier", "Simulator", "Recording", "BrainFlow")
_DIFFICULTY_STEPS = 20
_WATCH_MS = 3000
_NONE_FOUND = (
    "No stream was found. Start the amplifier's own LSL program, and it appears here. If it "
    "runs on another computer, search the lab's network."
)


class SourceCard(Card):
    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        self._reconnect = button("Reconnect", lambda: engine.send(Connect(setup.source)))
        super().__init__("Source", self._reconnect)
        self._engine, self._setup = engine, setup
        self._found: tuple[FoundStream, ...] = ()
        self._searching = False
        self._recording: Path | None = None

        self._pages = QStackedWidget()
        self.board = BoardChoice()
        self.board.changed.connect(self._pick)
        pages = (self._amplifier_page(), self._simulator_page(), self._recording_page(), self.board)
        for page in pages:
            self._pages.addWidget(page)
        self._pages.setFixedHeight(172)
        self._kinds = QButtonGroup(self)
        for index, kind in enumerate(_KINDS):
            self._kinds.addButton(button(kind, self._pick, "compact"), index)
            self._kinds.button(index).setCheckable(True)
        self._kinds.button(0).setChecked(True)
        self.add(row(*self._kinds.buttons(), spacing=4), self._pages)
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._search_unasked)
        self._watch.start()
        engine.ready.connect(self._search_if_useful)
        engine.streams_found.connect(self._show_streams)
        engine.stream_changed.connect(self._remember_amplifier)
        engine.changed.connect(self._refresh)
        if setup.preferences.amplifier.startswith("brainflow:"):
            self.adopt(setup.preferences.amplifier)
        self._refresh()

    def _remember_amplifier(self) -> None:
        status = self._engine.status
        if status.stream and status.source.startswith(("lsl:", "brainflow:")):
            self._setup.remember(amplifier=status.source)

    def _amplifier_page(self) -> QWidget:
        self.streams = QListWidget()
        self.streams.setAccessibleName("Streams")
        self.streams.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.streams.currentRowChanged.connect(self._pick)
        self.streams.itemActivated.connect(self._connect_now)
        self.streams.hide()
        self.search_note = Label(role="muted", wrap=True)
        self.network = CheckBox("Search the lab's network")
        self.network.setChecked(self._setup.preferences.search_network)
        self.network.clicked.connect(self._switch_network)
        self._again = button("Search again", self._search)
        layout = column(row(self.network, STRETCH, self._again))
        layout.insertWidget(0, self.streams, 1)
        layout.insertWidget(0, self.search_note, 1)
        return holder(layout)

    def _simulator_page(self) -> QWidget:
        self.difficulty = QSlider(Qt.Orientation.Horizontal)
        self.difficulty.setAccessibleName("Difficulty")
        self.difficulty.setRange(0, _DIFFICULTY_STEPS)
        self.difficulty.setPageStep(2)
        self.difficulty.setValue(round(0.2 * _DIFFICULTY_STEPS))
        self.difficulty.valueChanged.connect(self._pick)
        self._difficulty_text = Label()
        about = "A simulated participant, for trying things out. Its results are marked as such."
        ends = row(Label("0, easy", "small"), STRETCH, Label("1, no tuning", "small"))
        slider = column(self._difficulty_text, self.difficulty, ends, spacing=2)
        return holder(column(STRETCH, Label(about, "muted", wrap=True), STRETCH, slider, STRETCH))

    def _recording_page(self) -> QWidget:
        self._file_name = ShortLabel("No file chosen")
        self._browse = button("Choose file…", self._ask_for_recording)
        about = f"Play a file as if it were live: {' '.join(SUFFIXES)}"
        line = row(self._browse)
        line.addWidget(self._file_name, 1)
        return holder(column(STRETCH, Label(about, "muted", wrap=True), STRETCH, line, STRETCH))

    def showEvent(self, event: QShowEvent) -> None:
        self._search_if_useful()

    def choose_recording(self, file: Path) -> None:
        self._recording = file
        self._file_name.setText(file.name)
        self._pick()
        self._connect_now()

    def adopt(self, source: str) -> None:
        """Show a source that was given on the command line."""
        kind = {"lsl": 0, "sim": 1, "brainflow": 3}.get(source.partition(":")[0], 2)
        if kind == 2:
            self._recording = Path(source)
            self._file_name.setText(self._recording.name)
        elif kind == 3:
            self.board.adopt(source)
        self._kinds.button(kind).setChecked(True)
        self._pick()
        self._setup.choose_source(source)

    def _ask_for_recording(self) -> None:
        start = self._recording.parent if self._recording else self._setup.study
        ask_for_file(self, "Open a recording", start, RECORDINGS, self.choose_recording)

    def _pick(self) -> None:
        kind, chosen = self._kinds.checkedId(), self.streams.currentRow()
        difficulty = self.difficulty.value() / _DIFFICULTY_STEPS
        self._pages.setCurrentIndex(kind)
        self._difficulty_text.setText(f"Difficulty {difficulty:.2f}")
        sources = (
            self._found[chosen].source if 0 <= chosen < len(self._found) else "",
            f"sim:difficulty={difficulty:g}",
            str(self._recording or ""),
            self.board.source,
        )
        self._setup.choose_source(sources[kind])
        self._refresh()

    def _connect_now(self) -> None:
        if self._setup.source and not self._engine.refusal(Connect):
            self._engine.send(Connect(self._setup.source))

    def _search_if_useful(self) -> None:
        self._searching = False
        if self.isVisible() and not self._engine.refusal(FindStreams) and not self._engine.session:
            self._search()

    def _search_unasked(self) -> None:
        """An amplifier that is started now shows up by itself."""
        engine = self._engine
        if self.network.isVisible() and not (engine.status.stream or engine.refusal(FindStreams)):
            engine.send(FindStreams())

    def _search(self) -> None:
        self._searching = True
        self._engine.send(FindStreams())
        self._refresh()

    def _show_streams(self, found: StreamsFound) -> None:
        self._searching = False
        if found.streams != self._found:
            self._found = found.streams
            self.streams.blockSignals(True)
            self.streams.clear()
            for stream in self._found:
                facts = f"{stream.type or 'No type'}, {stream.n_channels} channels"
                rate = f"{stream.sfreq:g} Hz" if stream.sfreq else "no fixed rate"
                text = f"{stream.name}\n{facts} at {rate}, on {stream.host}"
                self.streams.addItem(QListWidgetItem(text))
            connected = self._engine.status.source
            listed = [stream.source for stream in self._found]
            if connected and connected == self._setup.source:
                self.streams.setCurrentRow(listed.index(connected) if connected in listed else -1)
            elif self._kinds.checkedId() == 0:
                self.streams.setCurrentRow(self._likeliest_stream())
                self._pick()
            self.streams.blockSignals(False)
        self._refresh()

    def _likeliest_stream(self) -> int:
        """The one that was picked or last used, or the only EEG stream; else the user must say."""
        sources = [stream.source for stream in self._found]
        for known in (self._setup.source, self._setup.preferences.amplifier):
            if known in sources:
                return sources.index(known)
        eeg = [i for i, stream in enumerate(self._found) if stream.type.lower() == "eeg"]
        return eeg[0] if len(eeg) == 1 else -1

    def _switch_network(self, wanted: bool) -> None:
        # LSL reads its configuration once in a process's life.
        if self._setup.remember(search_network=wanted):
            self._engine.start()
        self.network.setChecked(self._setup.preferences.search_network)

    def _refresh(self) -> None:
        engine = self._engine
        locked = "The source cannot change during a session." if engine.session else ""
        fields = (self.streams, self.difficulty, self._browse, self.board)
        for control in (*self._kinds.buttons(), *fields):
            refuse(control, locked)
        hint = "Look on other computers too. This restarts the engine, and disconnects the EEG."
        refuse(self.network, locked, hint)
        searching = "Searching…" if self._searching else ""
        refuse(self._again, locked or engine.refusal(FindStreams) or searching)
        connected = bool(engine.status.stream) and self._setup.source == engine.status.source
        reason = engine.refusal(Connect) or ("" if connected else "This source is not connected.")
        refuse(self._reconnect, reason, "Open this source afresh. A recording starts again.")
        self.streams.setVisible(bool(self._found))
        waiting = locked or engine.obstacle or searching
        self.search_note.say("" if self._found else waiting or _NONE_FOUND)
