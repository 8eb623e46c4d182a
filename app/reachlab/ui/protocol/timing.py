"""The timing check: starting it, and what it found."""

from PySide6.QtWidgets import QProgressBar, QWidget

from reachlab.engine.clients.commands import CheckTiming
from reachlab.storage.timing import TimingResult
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.widgets.basics import Label, button
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.layout import STRETCH, column, empty, holder, row
from reachlab.ui.widgets.windows import Dialog

_ABOUT = (
    "This measures, on this computer, how promptly the decoder answers, how evenly the "
    "participant's view is drawn, and how punctually cues sound. It takes about ten seconds, shows "
    "the participant's window and plays tones. The result is stored with the open session, or "
    "with the next."
)
_VERDICTS = {
    True: ("✓ Passed", "above"),
    False: ("✕ Too slow", "failed"),
    None: ("Not measured", "unproven"),
}


class TimingDialog(Dialog):
    def __init__(self, parent: QWidget, engine: EngineClient, placement: StagePlacement) -> None:
        super().__init__(parent, "Timing check")
        self._engine, self._placement = engine, placement
        self._shown: TimingResult | None = None
        self._hide_afterwards = self._checking = False
        self._results = column(spacing=12)
        self._busy = QProgressBar(textVisible=False, minimum=0, maximum=0)
        self.state = Label(role="muted", wrap=True)
        start = CommandButton(engine, "Start the check", CheckTiming(), instead=self._start)
        start.setProperty("role", "primary")
        buttons = row(button("Close", self.close), start)
        buttons.insertWidget(0, self.state, 1)
        about = Label(_ABOUT, wrap=True)
        layout = column(about, self._results, STRETCH, self._busy, buttons, spacing=14)
        self.setLayout(layout)
        self.setMinimumSize(620, 330)
        engine.changed.connect(self._refresh)
        self._refresh()

    def _start(self) -> None:
        self._hide_afterwards = not self._placement.visible
        if self._hide_afterwards:
            self._placement.show()
        self._engine.send(CheckTiming())

    def _refresh(self) -> None:
        status = self._engine.status
        ended, self._checking = self._checking > status.checking_timing, status.checking_timing
        if ended and self._hide_afterwards:
            self._placement.show(False)
        self._busy.setVisible(status.checking_timing)
        checked = f"Checked {wording.moment(status.timing.checked)}" if status.timing else ""
        self.state.setText(self._engine.refusal(CheckTiming) or checked)
        if status.timing == self._shown:
            return
        self._shown = status.timing
        empty(self._results)
        for measurement in status.timing.measurements if status.timing else ():
            verdict = holder(row(Label(*_VERDICTS[measurement.passed]), STRETCH))
            verdict.setFixedWidth(120)
            line = row(verdict)
            line.addWidget(Label(measurement.sentence, wrap=True), 1)
            self._results.addWidget(holder(line))
