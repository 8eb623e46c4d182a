"""The head with each electrode's verdict."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from reachlab.engine.electrodes.messages import NO_IMPEDANCES
from reachlab.signals.setup.assigning import set_use
from reachlab.ui.electrodes.editor import SetupEditor
from reachlab.ui.electrodes.large_map import LargeMap
from reachlab.ui.electrodes.states import MARKERS, State
from reachlab.ui.widgets.basics import Choice, Label, ShortLabel, button, refuse
from reachlab.ui.widgets.head_map import HeadMap
from reachlab.ui.widgets.layout import STRETCH, column, holder, row
from reachlab.ui.widgets.markers import MarkerIcon


class QualityView(QWidget):
    def __init__(self, editor: SetupEditor) -> None:
        super().__init__()
        self._editor = editor
        self.head = HeadMap(clickable=True)
        self.large = LargeMap(self)
        for head in (self.head, self.large.head):
            head.clicked.connect(self._toggle)
        self.remedy = Choice(
            "A click", [("Click to drop", "excluded"), ("Click to interpolate", "interpolated")]
        )
        self.remedy.setMinimumContentsLength(11)
        self.impedances = ShortLabel(role="small")
        self._enlarge = button("Large map", self.large.showMaximized)
        self._counts = {kind: Label() for kind in MARKERS}
        self._entries = {}
        for kind, marker in MARKERS.items():
            self._entries[kind] = holder(row(MarkerIcon(marker), self._counts[kind], spacing=4))
        legend = row(*self._entries.values(), STRETCH, spacing=12)
        controls = row(legend, self.remedy, self._enlarge)
        layout = column(controls, self.impedances, spacing=2)
        layout.insertWidget(0, self.head, 1)
        self.setLayout(layout)
        editor.changed.connect(self._show_channels)
        self._show_channels()

    def show_states(self, states: Sequence[State], impedances: str) -> None:
        self.head.show_markers({state.name: state.marker for state in states})
        self.large.show_states(states)
        counts = Counter(state.kind for state in states)
        for kind, label in self._counts.items():
            label.setText(f"{counts[kind]} {kind}")
            usual = kind in ("good", "fair", "bad")
            self._entries[kind].setVisible(bool(counts[kind] or (usual and states)))
        self.impedances.setText(impedances or NO_IMPEDANCES * bool(states))

    def _show_channels(self) -> None:
        electrodes = [c for c in self._editor.setup.channels if c.type in ("eeg", "eog")]
        for head in (self.head, self.large.head):
            head.set_channels(electrodes)
        obstacle = self._editor.obstacle
        refuse(self._enlarge, obstacle, "A window that can be read from beside the chair.")
        refuse(self.remedy, obstacle, "What calibration does with an electrode that you click.")

    def _toggle(self, name: str) -> None:
        montage = self._editor.setup.montage
        aside = name in (*montage.excluded, *montage.interpolated)
        use = "used" if aside else self.remedy.currentData()
        self._editor.change(lambda setup: set_use(setup, [name], use))
