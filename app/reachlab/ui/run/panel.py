"""The Run page: what the EEG, the hands and the participant's view are doing, and calibration."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from reachlab.engine.clients.commands import StartPractice
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.protocol.panel import PRACTICE_HINT
from reachlab.ui.run.calibration import CalibrationView
from reachlab.ui.run.decoder import DecoderCard
from reachlab.ui.run.hand import HandCard
from reachlab.ui.run.miniature import MiniatureCard
from reachlab.ui.run.notes import NotesCard
from reachlab.ui.run.rating import RatingCard
from reachlab.ui.widgets.basics import Label, set_role
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.deferred import Deferred
from reachlab.ui.widgets.layout import column, holder, row
from reachlab.ui.widgets.timeline import Timeline

if TYPE_CHECKING:
    from reachlab.ui.run.live_plots import LivePlots


class RunPanel(QWidget):
    def __init__(self, engine: EngineClient, setup: Setup, placement: StagePlacement) -> None:
        super().__init__()
        self._engine = engine
        self._looking_back = False
        self.plots = Deferred(partial(_live_plots, engine, setup, placement))
        self.calibration = CalibrationView(engine, lambda: self._look_back(False))
        self.miniature = MiniatureCard(engine, placement)
        self.decoder = DecoderCard(engine, lambda: self._look_back(True))
        self.hand = HandCard(engine)
        self.rating = RatingCard(engine)
        self.notes = NotesCard(engine)
        self._timeline = Timeline(detailed=False)
        self._practice = CommandButton(engine, "Practice run", StartPractice(), PRACTICE_HINT)

        self._main = QStackedWidget()
        self._main.addWidget(self.plots)
        self._main.addWidget(self.calibration)
        side = column(self.rating, self.hand, self.decoder, spacing=12)
        side.insertWidget(0, self.miniature, 20)
        side.addWidget(self.notes, 1)
        self._side = holder(side)
        body = row(self._side, spacing=12)
        body.insertWidget(0, self._main, 1)
        top = row(self._practice)
        top.insertWidget(0, self._timeline, 1)
        self._top = holder(top)
        self.news = Label(role="info", wrap=True)
        layout = column(self._top, self.news)
        layout.addLayout(body, 1)
        self.setLayout(layout)
        engine.stream_changed.connect(self._prepare_once_connected)
        engine.changed.connect(self._refresh)
        self._refresh()

    def prepare(self) -> None:
        """Before a session, in which the wait for their libraries would count as a freeze."""
        self.plots.make()
        self.miniature.view.make()

    def _prepare_once_connected(self) -> None:
        if self._engine.status.stream:
            self.prepare()

    def resizeEvent(self, event: QResizeEvent) -> None:
        # The miniature's height follows its width, and must leave room for the cards under it.
        self._side.setFixedWidth(max(340, round(min(0.32 * self.width(), 0.58 * self.height()))))

    def _look_back(self, wanted: bool) -> None:
        self._looking_back = wanted
        self._refresh()

    def _refresh(self) -> None:
        session = self._engine.session
        self._top.setVisible(bool(session))
        set_role(self.news, "warning" if session and session.flickers else "info")
        self.news.say(session.news if session else "")
        if session:
            self._timeline.show_schedule(session.schedule, session)
            untouched = all(run.state == "pending" for run in session.schedule)
            self._practice.setVisible(untouched and self._practice.isEnabled())

        offer = session.calibration.result if session and session.calibration else None
        # A recalibration by rule is accepted unseen, and can be looked at afterwards.
        result = offer or (session.decoder_result if session else None)
        if result is None:
            self.calibration.result = None
        elif result != self.calibration.result:
            self.calibration.show_result(result)
        if offer or result is None:
            self._looking_back = False
        showing = bool(offer) or self._looking_back
        self.calibration.set_on_offer(bool(offer))
        self._main.setCurrentWidget(self.calibration if showing else self.plots)
        self.decoder.last_result.setVisible(bool(self.calibration.result) and not showing)


def _live_plots(engine: EngineClient, setup: Setup, placement: StagePlacement) -> "LivePlots":
    from reachlab.ui.run.live_plots import LivePlots

    return LivePlots(engine, setup, placement)
