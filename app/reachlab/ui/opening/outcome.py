"""How good the decoder is that was calibrated from recordings, and saving it."""

from collections.abc import Callable, Iterable
from pathlib import Path

from reachlab.analysis.results import CalibrationResult
from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.signals.stream import Channel
from reachlab.ui.widgets.basics import Card, Label, button, set_role
from reachlab.ui.widgets.calibration_result import ResultView
from reachlab.ui.widgets.file_dialogs import ask_where_to_save
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled

_SUFFIX = "npz"


class OutcomeCard(Card):
    def __init__(
        self,
        decoder: bytes,
        result: CalibrationResult,
        channels: Iterable[Channel],
        folder: Path,
        back: Callable[[], None],
    ) -> None:
        simulated = [Label("Simulated", "simulated")] if result.simulated else []
        super().__init__("Calibration", Label(f"Method {result.method}", "muted"), *simulated)
        self._decoder, self._proposal = decoder, folder / f"{result.method}.{_SUFFIX}"
        self.view = ResultView(result, channels)
        self.note = Label(wrap=True)
        self.note.hide()
        save = button("Save decoder…", self._ask_where, "primary")
        self.add(scrolled(column(self.view)), stretch=1)
        self.add(self.note, row(button("Back to the trials", back), STRETCH, save))

    def _ask_where(self) -> None:
        kinds = {_SUFFIX: "Decoders"}
        ask_where_to_save(self, "Save the decoder", self._proposal, kinds, self._save)

    def _save(self, path: Path) -> None:
        try:
            if path.exists() and path.suffix.lower() != f".{_SUFFIX}":
                raise InputError(f"{path.name} is no decoder, and would be lost. Use another name.")
            write_atomically(path, self._decoder)
        except InputError as error:
            set_role(self.note, "error")
            self.note.say(str(error))
        else:
            set_role(self.note, "info")
            self.note.say(f"Saved as {path.name}. Choose it on the Protocol page to use it.")
