"""What a calibration found, for the experimenter to accept or turn down."""

from collections.abc import Callable, Mapping

from reachlab.analysis.pages.blocks import Cards
from reachlab.analysis.pages.wording import finding_card
from reachlab.analysis.results import CalibrationResult, Score
from reachlab.engine.commands import AcceptDecoder, Choose, KeepDecoder
from reachlab.signals.stream import Channel
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.run.choices import ChoicesDialog
from reachlab.ui.widgets.basics import Card, Label, button, set_hint
from reachlab.ui.widgets.blocks import SectionView
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.head_map import HeadMap, Marker
from reachlab.ui.widgets.layout import STRETCH, column, empty, holder, row, scrolled
from reachlab.ui.widgets.score import AccuracyBar, ScoreSummary

_UNUSED = Marker("line_strong", "muted", "dot")
_AT_CHANCE = (
    "This decoder may steer no better than luck. Check the electrodes, remind the participant to "
    "imagine the feel of the movement, and calibrate again after more runs."
)


class CalibrationView(Card):
    def __init__(self, engine: EngineClient, go_back: Callable[[], None]) -> None:
        self._simulated = Label("Simulated", "simulated")
        self._method = Label(role="muted")
        super().__init__("Calibration", self._method, self._simulated)
        self._engine = engine
        self.result: CalibrationResult | None = None
        self.summary = ScoreSummary()
        self._bar = AccuracyBar()
        self._remarks = column(spacing=6)
        self._maps = row(spacing=12)
        self.heads: dict[str, HeadMap] = {}
        self._keep = CommandButton(engine, "Keep previous", KeepDecoder())
        self._accept = CommandButton(engine, "Accept", AcceptDecoder(), "Use this decoder.")
        self._back = button("Back to the plots", go_back)

        self.choose = button("Check and change…", self._open_choices)
        self.choices = Label(wrap=True)
        self.dialog: ChoicesDialog | None = None
        self._findings, self._blocks = column(), column()

        darker = Label("The darker, the more the decoder relies on it.", "small")
        self._chosen = holder(row(Label("Chosen channels", "heading"), STRETCH, darker))
        content = column(self.summary, self._bar, self._findings, self._remarks, self._blocks)
        content.addWidget(self._chosen)
        content.addLayout(self._maps, 1)
        self.add(scrolled(content), stretch=1)
        buttons = row(self.choose, STRETCH, self._back, self._keep, self._accept)
        self.add(self.choices, buttons)

    def show_result(self, result: CalibrationResult) -> None:
        self.result = result
        held_out = ", scored on trials left out of training" * bool(result.score)
        self._method.setText(f"Method {result.method}{held_out}")
        self._simulated.setVisible(result.simulated)
        for widget in (self.summary, self._bar):
            widget.setVisible(result.score is not None)
            if result.score:
                widget.show_score(result.score)
        cards = [Cards(tuple(map(finding_card, result.findings)))] * bool(result.findings)
        for layout, blocks in ((self._findings, cards), (self._blocks, result.blocks)):
            empty(layout)
            if blocks:
                layout.addWidget(SectionView(blocks, lambda folder: None))
        chosen = (f"{each.title}: {', '.join(each.chosen) or 'none'}." for each in result.choices)
        self.choices.say(" ".join(chosen))
        self._chosen.setVisible(bool(result.importance))
        empty(self._remarks)
        advice = (_AT_CHANCE,) if result.above_chance is False else ()
        for warning in (*result.warnings, *advice):
            self._remarks.addWidget(Label(warning, "warning", wrap=True))
        if result.controls:
            controls = Label(_controls_sentence(result.controls), "muted", wrap=True)
            set_hint(controls, "If these do as well as the decoder, it may not be the brain.")
            self._remarks.addWidget(controls)

        stream = self._engine.status.stream
        known = {channel.name: channel for channel in (stream.channels if stream else ())}
        channels = [known.get(name, Channel(name)) for name in result.channels]
        empty(self._maps)
        self.heads = {arm: _head(channels, shares) for arm, shares in result.importance.items()}
        for arm, head in self.heads.items():
            used = wording.count(len(result.importance[arm]), "channel")
            caption = Label(f"{arm.capitalize()} arm, {used}" if arm else used, "muted")
            figure = column(row(STRETCH, caption, STRETCH), spacing=0)
            figure.insertWidget(0, head, 1)
            self._maps.addWidget(holder(figure), 1)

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
                self, self.result.choices, lambda answers: self._engine.send(Choose(answers))
            )
            self.dialog.finished.connect(lambda _: setattr(self, "dialog", None))
        if self.dialog is not None:
            self.dialog.show()
            self.dialog.raise_()


def _controls_sentence(controls: Mapping[str, Score]) -> str:
    return " ".join(
        f"{name.capitalize()} alone: {score.accuracy:.0%}, "
        f"{'above' if score.above_chance else 'not above'} chance."
        for name, score in controls.items()
    )


def _head(channels: list[Channel], shares: Mapping[str, float]) -> HeadMap:
    markers = dict.fromkeys((channel.name for channel in channels), _UNUSED)
    for name, share in shares.items():
        opacity = 0.15 + 0.85 * share
        ink = "on_accent" if opacity > 0.65 else "text"
        hint = f"{name}: {share:.0%} of the strongest channel"
        markers[name] = Marker("accent", ink, opacity=opacity, hint=hint)
    head = HeadMap()
    head.set_channels(channels)
    head.show_markers(markers)
    return head
