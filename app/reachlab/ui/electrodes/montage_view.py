"""Saying what each channel is, and where on the head."""

from PySide6.QtWidgets import QWidget

from reachlab.signals.setup.assigning import rename
from reachlab.signals.setup.positions import position_of, standard_position
from reachlab.signals.stream import Channel
from reachlab.ui.electrodes.channel_table import ChannelTable
from reachlab.ui.electrodes.editor import SetupEditor
from reachlab.ui.electrodes.montage_form import MontageForm
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import Label
from reachlab.ui.widgets.head_map import HeadMap
from reachlab.ui.widgets.layout import column, row, scrolled
from reachlab.ui.widgets.markers import Marker


class MontageView(QWidget):
    def __init__(self, editor: SetupEditor, choices: Setup) -> None:
        super().__init__()
        self._editor = editor
        self.channels = ChannelTable(editor)
        self.channels.setFixedWidth(384)
        self.form = MontageForm(editor, choices)
        settings = scrolled(column(self.form))
        settings.setFixedWidth(284)
        self.head = HeadMap(clickable=True)
        self._hint = Label(role="muted", wrap=True)
        middle = column(self._hint)
        middle.insertWidget(0, self.head, 1)
        layout = row(self.channels, settings, spacing=14)
        layout.insertLayout(1, middle, 1)
        self.setLayout(layout)
        self.head.clicked.connect(self._place)
        self.channels.selection_changed.connect(self._show_head)
        self._show_head()

    def _show_head(self) -> None:
        editor, setup = self._editor, self._editor.setup
        chosen = [setup.channels[i] for i in self.channels.selected if i < len(setup.channels)]
        on_head = [c for c in setup.channels if c.type in ("eeg", "eog") and position_of(c)]
        markers = {c.name: self._marker(c, c in chosen) for c in on_head}
        free = self._free_places() if setup.channels else {}
        markers |= dict.fromkeys(free, Marker("line", "muted", opacity=0.6))
        for role, name in (
            ("Reference", setup.montage.reference),
            ("Ground", setup.montage.ground),
        ):
            if name in free:
                markers[name] = Marker("text", "on_accent", "square", hint=f"{role}: {name}")
        self.head.set_channels([*on_head, *free.values()])
        self.head.show_markers(markers)
        unplaced = sum(c.type == "eeg" and not position_of(c) for c in setup.channels)
        left = f" EEG channels without a place: {unplaced}." * bool(unplaced)
        left += " Squares: reference and ground." * any(
            m.shape == "square" for m in markers.values()
        )
        if len(chosen) == 1:
            ask = f"Click a grey place to put channel {self.channels.selected[0] + 1} there."
        else:
            ask = "Select one channel to put it on the head."
        self._hint.setText(editor.locked or ask + left)

    def _marker(self, channel: Channel, selected: bool) -> Marker:
        number = str(self._editor.setup.channels.index(channel) + 1)
        hint = f"{channel.name} is channel {number}."
        if selected:
            return Marker("fair", "on_fair", "diamond", number, hint=hint)
        return Marker("accent", "on_accent", symbol=number, hint=hint)

    def _free_places(self) -> dict[str, Channel]:
        setup, cap = self._editor.setup, self._editor.cap
        places = dict(cap.positions)
        for name in (setup.montage.reference, setup.montage.ground):
            if name not in places and (position := standard_position(name)):
                places[name] = position
        taken = {c.name for c in setup.channels if c.type in ("eeg", "eog")}
        taken |= {cap.sockets[name] for name in taken & cap.sockets.keys() if len(taken) > 4}
        return {n: Channel(n, position=p) for n, p in places.items() if n not in taken}

    def _place(self, name: str) -> None:
        editor, selected = self._editor, self.channels.selected
        names = [channel.name for channel in editor.setup.channels]
        if name not in self._free_places():
            self.channels.table.select_row(names.index(name))
        elif len(selected) == 1 and not editor.locked:
            editor.change(lambda setup: rename(setup, {selected[0]: name}, editor.cap))
            self.channels.select_next()
