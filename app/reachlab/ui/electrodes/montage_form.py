"""The settings of the whole montage, and its files."""

from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from reachlab.engine.clients.updates import Notice
from reachlab.engine.electrodes.messages import SaveMontage
from reachlab.signals.setup.amplifiers import PRESETS, apply_preset, likely_preset
from reachlab.signals.setup.assigning import label_in_order, set_unit, usual_unit
from reachlab.signals.setup.caps import builtin_caps, load_cap
from reachlab.signals.setup.labels import standard_name
from reachlab.storage.electrode_files import SUFFIXES
from reachlab.text import parse_number
from reachlab.ui.electrodes.channel_table import UNITS, split_names
from reachlab.ui.electrodes.editor import SetupEditor
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import Choice, Label, button, form, refuse
from reachlab.ui.widgets.file_dialogs import ask_for_file, ask_where_to_save
from reachlab.ui.widgets.layout import STRETCH, column, row

_SCHEMES = {"average": "Average", "laplacian": "Small Laplacian", "linked": "Linked"}
_GAINS = (1e-9, 1e9)
_USUAL_LINKS = (("M1", "M2"), ("A1", "A2"), ("TP9", "TP10"))


class MontageForm(QWidget):
    def __init__(self, editor: SetupEditor, choices: Setup) -> None:
        super().__init__()
        self._editor, self._choices = editor, choices
        self.preset = Choice("Preset", [(preset.name, preset.name) for preset in PRESETS])
        self.cap = Choice("Cap", [(name, name) for name in builtin_caps()])
        self.unit = Choice("Unit", [(text, to_uv) for to_uv, text in UNITS.items()])
        self.scheme = Choice("Scheme", [(text, scheme) for scheme, text in _SCHEMES.items()])
        for choice in (self.preset, self.cap):
            choice.view().setMinimumWidth(260)
        self.preset.setMinimumContentsLength(4)
        self.preset.setPlaceholderText("Choose")
        self.scheme.setMinimumContentsLength(9)
        self.reference, self.ground, self.linked, self.delay = (QLineEdit() for _ in range(4))
        self.linked.setPlaceholderText("M1, M2")
        self.gain = QLineEdit(placeholderText="For raw counts")
        self._apply = button("Apply", self._apply_preset)
        self._from_file = button("From a file…", self._ask_for_electrodes)
        self._in_order = button("Label in order", self._label_in_order)
        self._load = button("Load…", self._ask_for_montage)
        self._save = button("Save…", self._ask_where_to_save)
        self._reset = button("Reset", lambda: editor.replace_all(None))
        self._lay_out()

        self.preset.activated.connect(self._show_setup)
        self.cap.activated.connect(lambda: editor.choose_cap(load_cap(self.cap.currentData())))
        self.unit.activated.connect(lambda: self._set_unit(self.unit.currentData()))
        self.scheme.activated.connect(self._set_scheme)
        for field in (self.reference, self.ground, self.linked, self.delay, self.gain):
            field.editingFinished.connect(lambda field=field: self._take(field))
        editor.changed.connect(self._show_setup)
        editor.engine.stream_changed.connect(self._suggest_preset)
        self._suggest_preset()

    def _lay_out(self) -> None:
        preset = row(self._apply, spacing=4)
        preset.insertWidget(0, self.preset, 1)
        amplifier: dict[str, QWidget | QLayout] = {
            "Preset": preset,
            "Unit": self.unit,
            "µV a count": self.gain,
            "Delay (ms)": self.delay,
            "Reference": self.reference,
            "Ground": self.ground,
        }
        self.setLayout(
            column(
                Label("Amplifier", "heading"),
                form(amplifier),
                Label("Cap", "heading"),
                self.cap,
                row(self._from_file, self._in_order, spacing=4),
                Label("Reference for decoding", "heading"),
                row(self.scheme, self.linked, spacing=4),
                STRETCH,
                row(self._load, self._save, self._reset, spacing=4),
            )
        )

    def _suggest_preset(self) -> None:
        stream = self._editor.engine.status.stream
        if likely := likely_preset(stream) if stream else None:
            self.preset.setCurrentIndex(PRESETS.index(likely))
        elif stream is None:
            self.preset.setCurrentIndex(-1)
        self._show_setup()

    def _show_setup(self) -> None:
        editor, montage = self._editor, self._editor.setup.montage
        self.cap.setPlaceholderText(montage.cap or "Choose a cap")
        self.cap.setCurrentIndex(self.cap.findData(montage.cap))
        to_uv = usual_unit(editor.setup.channels)
        self.unit.setPlaceholderText("Counts")
        self.unit.setCurrentIndex(self.unit.findData(to_uv))
        self.scheme.setCurrentIndex(self.scheme.findData(montage.scheme))
        for field, text in (
            (self.reference, montage.reference),
            (self.ground, montage.ground),
            (self.linked, ", ".join(montage.linked)),
            (self.gain, "" if to_uv in UNITS else f"{to_uv:.6g}"),
            (self.delay, f"{montage.delay_ms:g}"),
        ):
            if not field.isModified():
                field.setText(text)
        chosen = self.preset.currentIndex()
        refuse(self._apply, editor.locked or "Choose the amplifier." * (chosen < 0))
        no_cap = "" if montage.cap else "Choose a cap first."
        refuse(
            self._in_order, editor.locked or no_cap, "Name the EEG channels as the cap lists them."
        )
        for control, hint in (
            (self.preset, "The maker's usual labels, reference and ground."),
            (self.unit, "What the numbers of all voltage channels are."),
            (self.gain, "If the amplifier sends its converter's counts. Its manual gives this."),
            (self.delay, "From the scalp to the time stamp. The maker's manual may give it."),
            (self.cap, editor.cap.description if montage.cap else ""),
            (self._from_file, f"An electrode file: {' '.join(SUFFIXES)}"),
            (self._load, "Use a saved montage."),
            (self._reset, "Go back to what the source says, and forget this amplifier's montage."),
        ):
            refuse(control, editor.locked, hint)
        for control, hint in (
            (self.reference, "Where the amplifier's own reference electrode is."),
            (self.ground, "Where the ground electrode is."),
            (self.scheme, "It counts from the next calibration. The recording stays as it came."),
            (self.linked, "The electrodes whose mean is the linked reference."),
            (self._save, "Save the montage, for another computer or for --montage."),
        ):
            refuse(control, editor.obstacle, hint)

    def _take(self, field: QLineEdit) -> None:
        if not field.isModified():
            return
        field.setModified(False)
        text, editor = field.text(), self._editor
        if field is self.linked:
            linked = tuple(map(standard_name, split_names(text)))
            editor.change_montage(linked=linked, scheme="linked" if linked else "average")
        elif field is self.gain:
            self._take_gain(text)
        elif field is not self.delay:
            which = "reference" if field is self.reference else "ground"
            editor.change_montage(**{which: standard_name(text)})
        elif (delay := parse_number(text or "0")) is not None:
            editor.change_montage(delay_ms=delay)
        else:
            editor.tell(
                Notice("info", f"'{text}' is not a delay. Give it in milliseconds, as 12.5.")
            )
            self._show_setup()

    def _take_gain(self, text: str) -> None:
        to_uv = parse_number(text or "1")
        if to_uv is not None and _GAINS[0] <= to_uv <= _GAINS[1]:
            self._set_unit(to_uv)
        else:
            advice = f"'{text}' cannot be the microvolts of one count. Give a number such as 0.022."
            self._editor.tell(Notice("info", advice))
            self._show_setup()

    def _apply_preset(self) -> None:
        preset = PRESETS[self.preset.currentIndex()]
        if self._editor.change(lambda setup: apply_preset(setup, preset)):
            self._editor.tell(
                Notice("info", f"The preset {preset.name} is applied. {preset.advice}")
            )

    def _label_in_order(self) -> None:
        self._editor.change(lambda setup: label_in_order(setup, self._editor.cap))

    def _set_unit(self, to_uv: float) -> None:
        self._editor.change(lambda setup: set_unit(setup, range(len(setup.channels)), to_uv))

    def _set_scheme(self) -> None:
        setup, scheme = self._editor.setup, self.scheme.currentData()
        names = {channel.name for channel in setup.channels if channel.type == "eeg"}
        if "A3" in names:
            # These are BioSemi's sockets, not the ears.
            names -= {"A1", "A2"}
        usual = next((pair for pair in _USUAL_LINKS if names.issuperset(pair)), ())
        linked = setup.montage.linked or usual if scheme == "linked" else ()
        self._editor.change_montage(scheme=scheme, linked=linked)
        if scheme == "linked" and not linked:
            self.linked.setFocus()

    def _ask_for_electrodes(self) -> None:
        kinds = f"Electrode files ({' '.join('*' + suffix for suffix in SUFFIXES)})"
        study = self._choices.study
        ask_for_file(self, "Open an electrode file", study, kinds, self._editor.load_electrodes)

    def _ask_for_montage(self) -> None:
        study = self._choices.study
        ask_for_file(self, "Load a montage", study, "Montages (*.json)", self._editor.load_montage)

    def _ask_where_to_save(self) -> None:
        ask_where_to_save(
            self,
            "Save the montage",
            self._choices.study / "montage.json",
            {"json": "Montages"},
            lambda path: self._editor.engine.send(SaveMontage(path)),
        )
