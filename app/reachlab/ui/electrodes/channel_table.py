"""Every channel of the stream, and the fields that change the selected ones."""

import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidgetItem, QWidget

from reachlab.errors import InputError
from reachlab.signals.setup.assigning import rename, set_type, set_unit, set_use
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.setup.positions import standard_position
from reachlab.signals.stream import VOLTAGE_TYPES, Channel
from reachlab.ui.electrodes.editor import SetupEditor
from reachlab.ui.widgets.basics import Choice, Label, Table, refuse
from reachlab.ui.widgets.layout import column, row

UNITS = {1.0: "µV", 1e3: "mV", 1e6: "V", 1e-3: "nV"}

_TYPES = {
    "eeg": "EEG",
    "eog": "EOG",
    "emg": "EMG",
    "ecg": "ECG",
    "stim": "Trigger",
    "misc": "Other",
}
_USES = {"used": "Use", "excluded": "Drop", "interpolated": "Interpolate"}
_NAME_HINT = "Several names, with commas between them, go to this channel and those after it."


def split_names(text: str) -> list[str]:
    """Spaces part only standard names, as `Right AUX` is one."""
    words = text.split()
    if all(standard_position(standard_name(word)) for word in words):
        return words
    return [name.strip() for name in re.split(r"[,;\t\n]", text) if name.strip()]


class ChannelTable(QWidget):
    selection_changed = Signal()

    def __init__(self, editor: SetupEditor) -> None:
        super().__init__()
        self._editor = editor
        self.table = Table("No.", "Sent as", "Name", "Type", "Unit", "Use")
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.table.header().setStretchLastSection(False)
        for narrow in (0, 3, 4, 5):
            self.table.header().setSectionResizeMode(
                narrow, QHeaderView.ResizeMode.ResizeToContents
            )
        self.name = QLineEdit()
        self.name.setAccessibleName("Name")
        self.type = Choice("Type", [(text, kind) for kind, text in _TYPES.items()])
        self.unit = Choice("Unit", [(text, to_uv) for to_uv, text in UNITS.items()])
        self.use = Choice("Use", [(text, use) for use, text in _USES.items()])
        for choice, letters in ((self.type, 4), (self.unit, 1), (self.use, 7)):
            choice.setMinimumContentsLength(letters)
        self.name.setPlaceholderText("C3, or a list: Fp1, Fp2, F3")
        choices = row(spacing=6)
        for choice in (self.type, self.unit, self.use):
            choices.addLayout(column(Label(choice.accessibleName(), "small"), choice, spacing=2))
        self.setLayout(column(self.table, row(Label("Name"), self.name), choices))

        self._named: list[int] = []
        self.name.textEdited.connect(self._begin_naming)
        self.name.editingFinished.connect(self._rename)
        self.name.returnPressed.connect(self.select_next)
        self.type.activated.connect(self._set_type)
        self.unit.activated.connect(self._set_unit)
        self.use.activated.connect(self._set_use)
        self.table.itemSelectionChanged.connect(self._show_selection)
        self.table.itemDoubleClicked.connect(self._type_name)
        editor.changed.connect(self._show_channels)
        self._show_channels()

    @property
    def selected(self) -> list[int]:
        return sorted(index.row() for index in self.table.selectionModel().selectedRows())

    def select_next(self) -> None:
        self.table.select_row(max(self.selected, default=-1) + 1)
        self.name.selectAll()

    def _show_channels(self) -> None:
        table, channels = self.table, self._editor.setup.channels
        if table.topLevelItemCount() != len(channels):
            table.clear()
            table.addTopLevelItems([QTreeWidgetItem() for _ in channels])
            table.select_row(0)
        # In place, so that the selection and the scroll position stay.
        for index, channel in enumerate(channels):
            item = table.topLevelItem(index)
            for place, text in enumerate((str(index + 1), *self._cells(channel))):
                if item is not None:
                    item.setText(place, text)
        self._show_selection()

    def _cells(self, channel: Channel) -> tuple[str, ...]:
        voltage = channel.type in VOLTAGE_TYPES
        unit = UNITS.get(channel.to_uv, f"{channel.to_uv:.3g} µV") if voltage else ""
        use = self._use_of(channel)
        return channel.label, channel.name, _TYPES[channel.type], unit, _USES[use] * (use != "used")

    def _use_of(self, channel: Channel) -> str:
        montage = self._editor.setup.montage
        if channel.name in montage.excluded:
            return "excluded"
        return "interpolated" if channel.name in montage.interpolated else "used"

    def _chosen(self) -> list[Channel]:
        channels = self._editor.setup.channels
        return [channels[index] for index in self.selected if index < len(channels)]

    def _show_selection(self) -> None:
        chosen, editor = self._chosen(), self._editor
        voltages = [channel for channel in chosen if channel.type in VOLTAGE_TYPES]
        if not self._named:
            self.name.setText(chosen[0].name if len(chosen) == 1 else "")
        for choice, values in (
            (self.type, {channel.type for channel in chosen}),
            (self.unit, {channel.to_uv for channel in voltages}),
            (self.use, set(map(self._use_of, voltages))),
        ):
            choice.setCurrentIndex(choice.findData(values.pop()) if len(values) == 1 else -1)
        none = "" if chosen else "Select channels in the table."
        no_voltage = "" if voltages else "This channel carries no voltage."
        refuse(self.name, editor.locked or none, _NAME_HINT)
        refuse(self.type, editor.locked or none, "Only EEG is decoded and averaged.")
        refuse(self.unit, editor.locked or none or no_voltage, "What the amplifier's numbers are.")
        refuse(self.use, editor.obstacle or none or no_voltage, "What calibration does with it.")
        self.selection_changed.emit()

    def _type_name(self) -> None:
        self.name.setFocus()
        self.name.selectAll()

    def _begin_naming(self) -> None:
        # By the time that the field is left, a click may have selected another channel.
        self._named = self.selected

    def _rename(self) -> None:
        named, self._named, names = self._named, [], split_names(self.name.text())

        def edit(setup: AmplifierSetup) -> AmplifierSetup:
            room = len(setup.channels) - named[0]
            if len(names) > room:
                raise InputError(f"These are {len(names)} names, and {room} channels are left.")
            return rename(setup, dict(enumerate(names, start=named[0])), self._editor.cap)

        if named:
            self._editor.change(edit)

    def _set_type(self) -> None:
        self._editor.change(lambda setup: set_type(setup, self.selected, self.type.currentData()))

    def _set_unit(self) -> None:
        self._editor.change(lambda setup: set_unit(setup, self.selected, self.unit.currentData()))

    def _set_use(self) -> None:
        names = [channel.name for channel in self._chosen() if channel.type in VOLTAGE_TYPES]
        self._editor.change(lambda setup: set_use(setup, names, self.use.currentData()))
