"""Choosing the hand's tracker, and seeing that it works."""

from reachlab.engine.clients.commands import ChooseTracker, FindStreams, SetHome
from reachlab.engine.clients.updates import HandStatus, StreamsFound
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.widgets.basics import Card, Choice, Label, ShortLabel, button, refuse, set_role
from reachlab.ui.widgets.layout import row

_ALWAYS = {"auto": "Automatic", "mouse": "Mouse", "lsl": "LSL motion stream"}
_HOME_HINT = "Take the place where the hand now rests as its home."


class HandCard(Card):
    def __init__(self, engine: EngineClient) -> None:
        self.state = Label()
        super().__init__("Hand", self.state)
        self._engine = engine
        self._streams: list[str] = []
        self._first_choice = "auto"
        self.trackers = Choice("Tracker")
        self.trackers.activated.connect(
            lambda: engine.send(ChooseTracker(self.trackers.currentData()))
        )
        self._search = button("Search", lambda: engine.send(FindStreams()))
        self.set_home = button("Set home", lambda: engine.send(SetHome()))
        self.place, self.problem = ShortLabel(role="muted"), Label(role="warning", wrap=True)
        controls = row(self._search, self.set_home)
        controls.insertWidget(0, self.trackers, 1)
        self.add(controls, self.place, self.problem)
        self.body.setSpacing(6)
        engine.streams_found.connect(self._take_streams)
        engine.changed.connect(self._refresh)
        self.hide()

    def _take_streams(self, found: StreamsFound) -> None:
        self._streams = [stream.source for stream in found.streams if stream.type.upper() != "EEG"]
        self._refresh()

    def _refresh(self) -> None:
        engine, hand = self._engine, self._engine.status.hand
        if hand is not None and self.isHidden():
            self._first_choice = hand.choice
            self.show()
            engine.send(FindStreams())
        self.setVisible(hand is not None)
        if hand is None:
            return
        self._show_choice(hand)
        self.state.setText("Tracked" if hand.place else "Lost")
        set_role(self.state, "above" if hand.place else "failed")
        self.place.setText(f"{hand.name}{_in_words(hand)}")
        # The fault bar says it during a run, and a moment's loss must not make the page jump.
        self.problem.say("" if engine.refusal(SetHome) else hand.problem)
        refuse(self.trackers, engine.refusal(ChooseTracker))
        refuse(self._search, engine.refusal(ChooseTracker), "Look for LSL streams again.")
        unsettable = "" if hand.can_set_home else "It needs a real tracker that sees the hand."
        refuse(self.set_home, engine.refusal(SetHome) or unsettable, _HOME_HINT)

    def _show_choice(self, hand: HandStatus) -> None:
        known = (self._first_choice, *self._streams, hand.choice)
        others = [name for name in known if name not in _ALWAYS]
        options = _ALWAYS | {name: name for name in others}
        if not self.trackers.view().isVisible():
            self.trackers.offer(((text, name) for name, text in options.items()), hand.choice)


def _in_words(hand: HandStatus) -> str:
    if hand.place is None:
        return ""
    return ": right {}, up {}, away {} cm".format(*(round(100 * metres) for metres in hand.place))
