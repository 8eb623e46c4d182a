"""The question that is asked in a rest, for a participant who answers aloud."""

from functools import partial

from reachlab.engine.clients.commands import Rate
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.basics import Card, Label, button
from reachlab.ui.widgets.layout import STRETCH, row


class RatingCard(Card):
    def __init__(self, engine: EngineClient) -> None:
        super().__init__()
        self._engine = engine
        self.question = Label(role="heading", wrap=True)
        self.answers = [
            button(str(value), partial(engine.send, Rate(value)), "compact")
            for value in range(1, 10)
        ]
        ends = row(Label("Not at all", "small"), STRETCH, Label("Extremely", "small"))
        self.add(self.question, row(*self.answers, spacing=3), ends)
        self.body.setSpacing(5)
        engine.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        question = self._engine.session.question if self._engine.session else ""
        self.question.setText(question)
        self.setVisible(bool(question))
