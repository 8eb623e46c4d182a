"""How good the decoder is that was calibrated from recordings, and saving it."""

from collections.abc import Callable
from pathlib import Path

from reachlab.analysis.pages.blocks import Cards
from reachlab.analysis.pages.wording import finding_card
from reachlab.analysis.results import CalibrationResult
from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.ui.widgets.basics import Card, Label, button, set_role
from reachlab.ui.widgets.blocks import SectionView
from reachlab.ui.widgets.file_dialogs import ask_where_to_save
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled
from reachlab.ui.widgets.score import AccuracyBar, ScoreSummary

_SUFFIX = "npz"


class OutcomeCard(Card):
    def __init__(
        self, decoder: bytes, result: CalibrationResult, folder: Path, back: Callable[[], None]
    ) -> None:
        simulated = [Label("Simulated", "simulated")] if result.simulated else []
        super().__init__("Calibration", Label(f"Method {result.method}", "muted"), *simulated)
        self._decoder, self._proposal = decoder, folder / f"{result.method}.{_SUFFIX}"
        self.summary, bar = ScoreSummary(), AccuracyBar()
        for widget in (self.summary, bar):
            if result.score:
                widget.show_score(result.score)
            else:
                widget.hide()
        cards = [Cards(tuple(map(finding_card, result.findings)))] * bool(result.findings)
        findings, blocks = (
            SectionView(each, lambda folder: None) for each in (cards, result.blocks)
        )
        facts = [f"From the {name} alone: {s.accuracy:.0%}." for name, s in result.controls.items()]
        facts.append(f"Electrodes: {', '.join(result.channels)}.")
        warnings = [Label(warning, "warning", wrap=True) for warning in result.warnings]
        about = Label("\n".join(facts), "muted", wrap=True)
        self.note = Label(wrap=True)
        self.note.hide()
        save = button("Save decoder…", self._ask_where, "primary")
        self.add(
            scrolled(column(self.summary, bar, findings, *warnings, about, blocks, STRETCH)),
            stretch=1,
        )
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
