"""The run's accuracy as recorded, beside what another decoder would have had."""

from reachlab.ui.models.wording import count
from reachlab.ui.playback.reel import Reel
from reachlab.ui.widgets.basics import Card, Label
from reachlab.ui.widgets.layout import STRETCH, column, empty, scrolled
from reachlab.ui.widgets.score import ScoreSummary


class ScoresCard(Card):
    def __init__(self) -> None:
        super().__init__()
        self._lines = column(spacing=10)
        self.add(scrolled(column(self._lines, STRETCH)))

    def show_reel(self, reel: Reel) -> None:
        empty(self._lines)
        for title, score in (("With this decoder", reel.what_if), ("As recorded", reel.recorded)):
            if score is not None:
                self._lines.addWidget(ScoreSummary(score, title))
        if not reel.movements:
            self._lines.addWidget(Label("This run has no trials to score.", "muted"))
        elif reel.sketch is not None:
            self._lines.addWidget(Label(_tally(reel), wrap=True))
        elif not (reel.what_if or reel.recorded):
            unscored = "No decoder ran. Choose one above, to see what it makes of this run."
            self._lines.addWidget(Label(unscored, "muted", wrap=True))
        if reel.remarks:
            self._lines.addWidget(Label(" ".join(reel.remarks), "warning", wrap=True))


def _tally(reel: Reel) -> str:
    trials = f"This run has {count(len(reel.movements), 'trial')}."
    if reel.right:
        trials += f" {sum(reel.right.values())} of {len(reel.right)} were decided rightly."
    return f"{trials} The Review page sets the session's results against chance."
