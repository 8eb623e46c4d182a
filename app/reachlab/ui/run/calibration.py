"""What a calibration found, for the experimenter to accept or turn down."""

from collections.abc import Callable

from reachlab.analysis.results import CalibrationResult
from reachlab.engine.clients.commands import AcceptDecoder, Choose, KeepDecoder
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.run.choices import ChoicesDialog
from reachlab.ui.widgets.basics import Card, Label, button
from reachlab.ui.widgets.calibration_result import ResultView
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.layout import STRETCH, column, empty, row, scrolled


class CalibrationView(Card):
    def __init__(self, engine: EngineClient, go_back: Callable[[], None]) -> None:
        self._simulated = Label("Simulated", "simulated")
        self._method = Label(role="muted")
        super().__init__("Calibration", self._method, self._simulated)
        self._engine = engine
        self.result: CalibrationResult | None = None
        self.view: ResultView | None = None
        self._keep = CommandButton(engine, "Keep previous", KeepDecoder())
        self._accept = CommandButton(engine, "Accept", AcceptDecoder(), "Use this decoder.")
        self._back = button("Back to the plots", go_back)

        self.choose = button("Check and change…", self._open_choices)
        self.choices = Label(wrap=True)
        self.dialog: ChoicesDialog | None = None
        self._content = column()
        self.add(scrolled(self._content), stretch=1)
        buttons = row(self.choose, STRETCH, self._back, self._keep, self._accept)
        self.add(self.choices, buttons)

    def show_result(self, result: CalibrationResult) -> None:
        self.result = result
        held_out = ", scored on trials left out of training" * bool(result.score)
        self._method.setText(f"Method {result.method}{held_out}")
        self._simulated.setVisible(result.simulated)
        chosen = (f"{each.title}: {', '.join(each.chosen) or 'none'}" for each in result.choices)
        self.choices.say(" · ".join(chosen))
        stream = self._engine.status.stream
        self.view = ResultView(result, stream.channels if stream else ())
        empty(self._content)
        self._content.addWidget(self.view)

    def set_on_offer(self, on_offer: bool) -> None:
        session = self._engine.session
        self._keep.setText("Keep previous" if session and session.decoder else "Discard")
        self._keep.setVisible(on_offer)
        self._accept.setVisible(on_offer)
        self._back.setVisible(not on_offer)
        self.choose.setVisible(on_offer and bool(self.result and self.result.choices))
        if not on_offer and self.dialog:
            self.dialog.close()

    def _open_choices(self) -> None:
        if self.dialog is None and self.result is not None:
            self.dialog = ChoicesDialog(
                self, self.result, lambda answers: self._engine.send(Choose(answers))
            )
            self.dialog.destroyed.connect(lambda: setattr(self, "dialog", None))
        if self.dialog is not None:
            self.dialog.bring_forward()
