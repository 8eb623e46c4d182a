"""The live spectrum, and the check that closing the eyes raises alpha."""

from collections.abc import Iterable

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from reachlab.arrays import Floats
from reachlab.engine.electrodes.messages import AlphaState, Findings, RecordAlpha, WatchSpectrum
from reachlab.signals.quality.spectrum import ALPHA_HZ, Spectrum
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.theme import colour
from reachlab.ui.widgets.basics import Choice, Label, button, refuse, set_role
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.plots import DASHED, Canvas, Curve, Look, legend_entry

_POWER = "Power (dB re 1 µV²/Hz)"
_ASK = {
    "open": "Ask the participant to sit still and look straight ahead, then press Eyes open.",
    "closed": "Ask the participant to close their eyes and relax, then press Eyes closed.",
}


class SpectrumView(QWidget):
    def __init__(self, engine: EngineClient) -> None:
        super().__init__()
        self._engine = engine
        self._spectrum: Spectrum | None = None
        self._alpha = AlphaState()
        self.channel = Choice("Electrode")
        self.channel.activated.connect(self._draw_spectrum)
        live, self._live = _plot()
        looks = {
            "All": Look("line_strong"),
            "Median": Look("trace", width=2),
            "Chosen": Look("predicted", width=2),
        }
        self._all, self.median, self._chosen = _add_curves(self._live, looks.values())
        legend = (legend_entry(name, look) for name, look in looks.items())
        layout = column(
            row(Label("Spectrum", "heading"), STRETCH, *legend, self.channel, spacing=12)
        )
        layout.addWidget(live, 3)

        halves, self._halves = _plot()
        looks = {"Eyes open": Look("muted", DASHED, 2), "Eyes closed": Look("accent", width=2)}
        self._half_curves = _add_curves(self._halves, looks.values())
        self._buttons = [
            button("Eyes open", lambda: engine.send(RecordAlpha("open"))),
            button("Eyes closed", lambda: engine.send(RecordAlpha("closed"))),
        ]
        self.verdict = Label(wrap=True)
        legend = (legend_entry(name, look) for name, look in looks.items())
        layout.addLayout(row(Label("Alpha check", "heading"), STRETCH, *legend, spacing=12))
        check = row(spacing=12)
        check.addLayout(column(row(*self._buttons), self.verdict, STRETCH), 2)
        check.addWidget(halves, 3)
        layout.addLayout(check, 2)
        self.setLayout(layout)
        engine.updated.connect(self._take)
        engine.stream_changed.connect(self._show_stream)
        self._show_stream()

    def showEvent(self, event: QShowEvent) -> None:
        self._watch(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._watch(False)

    def _watch(self, wanted: bool) -> None:
        if self._engine.status.stream:
            self._engine.send(WatchSpectrum(wanted))

    def _show_stream(self) -> None:
        stream = self._engine.status.stream
        self.channel.clear()
        self.channel.addItems(stream.names_of("eeg") if stream else ())
        self._spectrum = None
        self._alpha = self._alpha if stream else AlphaState()
        self._draw_spectrum()
        self._show_alpha()
        self._watch(self.isVisible())

    def _take(self, update: object) -> None:
        if isinstance(update, AlphaState):
            self._alpha = update
            self._show_alpha()
        elif isinstance(update, Findings):
            self._spectrum = update.spectrum
            self._draw_spectrum()
            # A source that is connected afresh knows nothing of what was asked before.
            if update.spectrum is None and self.isVisible():
                self._watch(True)

    def _draw_spectrum(self) -> None:
        spectrum = self._spectrum
        if (
            spectrum is None
            or spectrum.power.shape[1] != self.channel.count()
            or len(spectrum.freqs) < 3
        ):
            for curve in (self._all, self.median, self._chosen):
                curve.setData([], [])
            return
        freqs, levels = spectrum.freqs[1:], _decibels(spectrum.power[1:])
        # One path with a gap after each channel is drawn much faster than one for each.
        gapped = np.vstack([levels, np.full(levels.shape[1], np.nan)])
        self._all.setData(np.tile(np.append(freqs, freqs[-1]), levels.shape[1]), gapped.T.ravel())
        median = np.median(levels, axis=1)
        self.median.setData(freqs, median)
        self._chosen.setData(freqs, levels[:, self.channel.currentIndex()])
        # In steps, so that the axis stands still.
        span = 10 * (np.floor(median.min() / 10) - 0.5), 10 * (np.ceil(median.max() / 10) + 1)
        self._live.setRange(xRange=(0, freqs[-1]), yRange=span, padding=0)

    def _show_alpha(self) -> None:
        state = self._alpha
        busy = f"Recording with the eyes {state.recording}: {state.seconds_left} s left."
        obstacle = "" if self.channel.count() else "Connect a source first."
        for control in self._buttons:
            refuse(control, obstacle or busy * bool(state.recording))
        refuse(self.channel, obstacle)
        if state.result is not None:
            self.verdict.setText(
                f"{'Passed' if state.result.passed else 'Not passed'}. {state.result.sentence}"
            )
            set_role(self.verdict, "info" if state.result.passed else "warning")
        else:
            due = "closed" if "open" in state.recorded else "open"
            self.verdict.setText(busy if state.recording else _ASK[due])
            set_role(self.verdict, "heading" if state.recording else "muted")
        for curve in self._half_curves:
            curve.setData([], [])
        levels = [_decibels(half.power[1:].mean(axis=1)) for half in state.spectra]
        for curve, half, level in zip(self._half_curves, state.spectra, levels, strict=False):
            curve.setData(half.freqs[1:], level)
        span = (np.min(levels), np.max(levels)) if levels else (0, 30)
        self._halves.setRange(xRange=(0, 30), yRange=span, padding=0.03)


def _plot() -> tuple[Canvas, pg.PlotItem]:
    canvas = Canvas()
    plot = canvas.add_plot(x="Frequency (Hz)", y=_POWER)
    no_edge = pg.mkPen(None)
    plot.addItem(
        pg.LinearRegionItem(ALPHA_HZ, brush=colour("accent", 0.12), pen=no_edge, movable=False)
    )
    plot.setRange(xRange=(0, 80), yRange=(-30, 40), padding=0)
    return canvas, plot


def _add_curves(plot: pg.PlotItem, looks: Iterable[Look]) -> list[Curve]:
    curves = [Curve(look, connect="finite") for look in looks]
    for curve in curves:
        plot.addItem(curve, ignoreBounds=True)
    return curves


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power, 1e-30))
