"""What stands in a participant's place. In an empty study, that is the offer of the demo."""

from collections.abc import Callable

from PySide6.QtCore import Signal

from reachlab.ui.widgets.basics import Card, Label, button, placeholder
from reachlab.ui.widgets.layout import STRETCH, column, holder, row

_DEMO = (
    "The demo runs a whole session on a simulated participant: runs, calibration, feedback and "
    "results. It needs no amplifier, and takes about eight minutes, or less with Fast-forward."
)
_OWN = "For a real session, create the study's first participant, under a pseudonym."


class WelcomeCard(Card):
    demo_requested = Signal()

    def __init__(self, create_participant: Callable[[], None]) -> None:
        super().__init__()
        self._hint = placeholder("Choose a participant on the left, or create a new one.")
        words = holder(
            column(
                Label("Welcome to Reachlab", "title"),
                Label(_DEMO, wrap=True),
                row(button("Run the demo", self.demo_requested.emit, "primary"), STRETCH),
                Label(_OWN, wrap=True),
                row(button("New participant…", create_participant), STRETCH),
                spacing=16,
            )
        )
        words.setFixedWidth(480)
        self._offer = holder(column(STRETCH, row(STRETCH, words, STRETCH), STRETCH))
        self.add(self._hint, self._offer, stretch=1)

    def show_for(self, empty_study: bool) -> None:
        self._offer.setVisible(empty_study)
        self._hint.setVisible(not empty_study)
