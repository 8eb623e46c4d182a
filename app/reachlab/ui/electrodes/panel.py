"""The Electrodes page: the source, each electrode's quality, the montage and the spectrum."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QWidget

from reachlab.engine.electrodes.messages import Findings, SetLimits
from reachlab.signals.quality.verdicts import ImpedanceLimits
from reachlab.signals.setup.positions import position_of
from reachlab.signals.stream import UnitWarning
from reachlab.ui.electrodes.attention import AttentionCard
from reachlab.ui.electrodes.editor import SetupEditor
from reachlab.ui.electrodes.montage_view import MontageView
from reachlab.ui.electrodes.quality_view import QualityView
from reachlab.ui.electrodes.source import SourceCard
from reachlab.ui.electrodes.states import electrode_states
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.widgets.basics import Card, Label, button
from reachlab.ui.widgets.deferred import Deferred
from reachlab.ui.widgets.layout import column, holder, row

if TYPE_CHECKING:
    from reachlab.ui.electrodes.spectrum_view import SpectrumView


class ElectrodesPanel(QWidget):
    def __init__(self, engine: EngineClient, setup: Setup) -> None:
        super().__init__()
        self._engine, self._setup = engine, setup
        self.findings: Findings | None = None
        self.editor = SetupEditor(engine, self)
        self.source, self.attention = SourceCard(engine, setup), AttentionCard()
        self.quality = QualityView(self.editor)
        self.montage = MontageView(self.editor, setup)
        self.spectrum = Deferred(partial(_spectrum_view, engine))
        self.head = self.quality.head
        self._lay_out()
        engine.stream_changed.connect(self._show_stream)
        engine.updated.connect(self._take)
        engine.changed.connect(self._show_quality)
        self.editor.changed.connect(self._show_quality)
        self._show_stream()

    def _lay_out(self) -> None:
        side = column(self.source, spacing=12)
        side.addWidget(self.attention, 1)
        self._side = holder(side)
        self._side.setFixedWidth(360)
        self._views, self._tabs = QStackedWidget(), QButtonGroup(self)
        views = {"Quality": self.quality, "Montage": self.montage, "Spectrum": self.spectrum}
        for index, (name, view) in enumerate(views.items()):
            self._views.addWidget(view)
            self._tabs.addButton(button(name, self._switch_view), index)
            self._tabs.button(index).setCheckable(True)
        self._tabs.button(0).setChecked(True)
        self._summary = Label(role="muted")
        self._card = Card("Electrodes", self._summary, row(*self._tabs.buttons(), spacing=4))
        self._card.add(self._views, stretch=1)
        layout = row(self._side, spacing=12)
        layout.addWidget(self._card, 1)
        self.setLayout(layout)
        self._switch_view()

    def _switch_view(self) -> None:
        view = (self.quality, self.montage, self.spectrum)[self._tabs.checkedId()]
        self._views.setCurrentWidget(view)
        self._side.setVisible(view is not self.montage)
        # A stack is as wide as its widest page, and the montage needs the side's room too.
        self._views.setMinimumWidth(view.minimumSizeHint().width())

    def _take(self, update: object) -> None:
        if not isinstance(update, Findings):
            return
        self.findings = update
        self._show_quality()
        if (protocol := self._setup.protocol) and not self._engine.session:
            limits = ImpedanceLimits(protocol.electrodes.good_kohm, protocol.electrodes.fair_kohm)
            if limits != update.limits:
                self._engine.send(SetLimits(limits))

    def _show_stream(self) -> None:
        stream, self.findings = self._engine.status.stream, None
        self._card.title.setText(stream.name if stream else "Electrodes")
        self._summary.setText(wording.stream_summary(stream) if stream else "Not connected")
        self._show_quality()

    def _show_quality(self) -> None:
        states = electrode_states(self.editor.setup, self._engine.verdicts)
        self.quality.show_states(states, self.findings.impedances if self.findings else "")
        entries = [("fair", text) for text in self._warnings()]
        entries += [(state.kind, state.sentences) for state in states if state.kind != "good"]
        if not self._engine.status.stream:
            self.attention.show_entries(entries, "Connect a source to check its electrodes.")
        else:
            self.attention.show_entries(
                entries, "Every electrode is good." if states else "Measuring…"
            )

    def _warnings(self) -> list[str]:
        stream, findings = self._engine.status.stream, self.findings
        if stream is None:
            return []
        warnings = list(stream.warnings)
        if findings is not None:
            # The unit has been judged again since, on newer samples.
            lasting = [text for text in warnings if not isinstance(text, UnitWarning)]
            warnings = [*findings.warnings, findings.test_signal, *lasting]
        unplaced = sum(c.type == "eeg" and not position_of(c) for c in stream.channels)
        if unplaced:
            warnings.append(
                f"EEG channels without a place on the head: {unplaced}. Under Montage, apply the "
                "amplifier's preset, choose the cap, or assign them."
            )
        return [text for text in warnings if text]


def _spectrum_view(engine: EngineClient) -> "SpectrumView":
    from reachlab.ui.electrodes.spectrum_view import SpectrumView

    return SpectrumView(engine)
