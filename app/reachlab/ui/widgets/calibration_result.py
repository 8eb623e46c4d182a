"""What a calibration found, whether in a session or from recordings."""

from collections.abc import Iterable, Mapping

from PySide6.QtWidgets import QLayout, QWidget

from reachlab.analysis.pages.blocks import Cards
from reachlab.analysis.pages.wording import finding_card
from reachlab.analysis.results import CalibrationResult, Score
from reachlab.signals.stream import Channel
from reachlab.ui.models import wording
from reachlab.ui.widgets.basics import Label, set_hint
from reachlab.ui.widgets.blocks import SectionView
from reachlab.ui.widgets.head_map import HeadMap
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.markers import Marker
from reachlab.ui.widgets.score import AccuracyBar, ScoreSummary

_UNUSED = Marker("line_strong", "muted", "dot")
_AT_CHANCE = (
    "This decoder may steer no better than luck. Check the electrodes, remind the participant to "
    "imagine the feel of the movement, and calibrate again after more runs."
)


class ResultView(QWidget):
    def __init__(self, result: CalibrationResult, known: Iterable[Channel]) -> None:
        """`known` gives the channels their places on the head."""
        super().__init__()
        layout = column()
        self.setLayout(layout)
        if result.score:
            self.summary = ScoreSummary(result.score)
            layout.addWidget(self.summary)
            layout.addWidget(AccuracyBar(result.score))
        if result.findings:
            layout.addWidget(SectionView([Cards(tuple(map(finding_card, result.findings)))]))
        advice = (_AT_CHANCE,) if result.above_chance is False else ()
        for warning in (*result.warnings, *advice):
            layout.addWidget(Label(warning, "warning", wrap=True))
        if result.controls:
            controls = Label(_controls_sentence(result.controls), "muted", wrap=True)
            set_hint(controls, "If these do as well as the decoder, it may not be the brain.")
            layout.addWidget(controls)
        if result.blocks:
            layout.addWidget(SectionView(result.blocks))
        by_name = {channel.name: channel for channel in known}
        channels = [by_name.get(name, Channel(name)) for name in result.channels]
        self.heads = {arm: _head(channels, shares) for arm, shares in result.importance.items()}
        if self.heads:
            key = Label("The stronger the colour, the more it counts.", "small")
            layout.addLayout(row(Label("Chosen channels", "heading"), STRETCH, key))
            layout.addLayout(self._maps(result), 1)
        else:
            layout.addWidget(
                Label(f"Electrodes: {', '.join(result.channels)}.", "muted", wrap=True)
            )
            layout.addStretch(1)

    def _maps(self, result: CalibrationResult) -> QLayout:
        maps = row(spacing=12)
        for arm, head in self.heads.items():
            used = wording.count(len(result.importance[arm]), "channel")
            caption = Label(f"{arm.capitalize()} arm, {used}" if arm else used, "muted")
            figure = column(row(STRETCH, caption, STRETCH), spacing=0)
            figure.insertWidget(0, head, 1)
            maps.addLayout(figure, 1)
        return maps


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
