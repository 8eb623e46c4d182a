"""The decoder in use, the Calibrate button, and a calibration's progress."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar

from reachlab.engine.clients.commands import Calibrate, CancelCalibration
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.basics import Card, Label, button
from reachlab.ui.widgets.command_button import CommandButton


class DecoderCard(Card):
    def __init__(self, engine: EngineClient, show_result: Callable[[], None]) -> None:
        hint = "Train a decoder on the runs so far. Recording goes on."
        self._calibrate = CommandButton(engine, "Calibrate", Calibrate(), hint)
        self._cancel = CommandButton(engine, "Cancel", CancelCalibration())
        self.last_result = button("Result", show_result)
        super().__init__("Decoder", self.last_result, self._calibrate, self._cancel)
        self._engine = engine
        self.state = Label(role="muted", wrap=True)
        self._progress = QProgressBar(textVisible=False)
        self.doubt = Label("Its calibration gave a warning. See Result.", "warning", wrap=True)
        self.add(self._progress, self.state, self.doubt)
        engine.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session = self._engine.session
        calibration = session.calibration if session else None
        working = calibration is not None and calibration.result is None
        self._calibrate.setVisible(not working)
        self._cancel.setVisible(working)
        self._progress.setVisible(working)
        in_use = session.decoder_result if session and not calibration else None
        self.doubt.setVisible(bool(in_use and in_use.warnings))
        if calibration and working:
            self._progress.setValue(round(100 * calibration.fraction))
            self.state.setText(f"{calibration.doing or 'Starting'}, {calibration.fraction:.0%}")
        elif calibration:
            self.state.setText("A new decoder waits for your decision.")
        elif session and session.decoder:
            self.state.setText(f"In use: {session.decoder}")
        elif session and session.needs_calibration:
            over = session.activity == "finished"
            why = "The runs are done." if over else "The next run needs one."
            self.state.setText(f"{why} Calibrate now.")
        else:
            self.state.setText("None yet.")
