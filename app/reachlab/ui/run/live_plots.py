"""The EEG and the hands' paths as they come, drawn only while somebody can see them."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from reachlab.engine.clients.updates import Mark, Samples, Scores, Trajectories
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.widgets.signal_plots import SignalPlots

_FRAME_MS = 50
_SLOWEST_FRAME_MS = 500
# Frames thin out until the whole window takes no more than this share of a core.
_SHARE, _SHARE_BESIDE_STAGE = 0.5, 0.2


class LivePlots(SignalPlots):
    def __init__(self, engine: EngineClient, setup: Setup, placement: StagePlacement) -> None:
        super().__init__(
            "Connect a source on the Electrodes page.",
            "The hands' paths appear here during a session.",
        )
        self._engine, self._placement = engine, placement
        self._fresh = False
        self._worked_until = time.thread_time()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._next_frame)
        scale, all_channels = self.eeg.scale, self.eeg.all_channels
        scale.setCurrentIndex(max(scale.findData(setup.preferences.eeg_scale_uv), 0))
        scale.activated.connect(lambda: setup.remember(eeg_scale_uv=scale.currentData()))
        all_channels.setChecked(setup.preferences.all_channels)
        all_channels.clicked.connect(lambda on: setup.remember(all_channels=on))
        self.eeg.out_of_date.connect(self._freshen)
        engine.stream_changed.connect(self._start_stream)
        engine.session_began.connect(self._start_session)
        engine.received.connect(self._take)
        setup.changed.connect(lambda: self.scores.name_axis(setup.protocol))
        self.scores.name_axis(setup.protocol)
        self._start_stream()

    def showEvent(self, event: QShowEvent) -> None:
        self._worked_until = time.thread_time()
        self._timer.start(_FRAME_MS)

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _start_stream(self) -> None:
        self.set_stream(self._engine.status.stream)
        self._start_session()

    def _start_session(self) -> None:
        session = self._engine.session
        self.set_arms(session.arms if session else ())
        self.plot_scores(session is not None and not session.moves_hands)

    def _freshen(self) -> None:
        self._fresh = True

    def _take(self, update: object) -> None:
        if self.trace is None:
            return
        if isinstance(update, Samples):
            self.trace.add(update)
            self._fresh = True
        elif isinstance(update, Trajectories):
            self.movement.add(update)
        elif isinstance(update, Scores):
            self.scores.add(update)
        elif isinstance(update, Mark):
            self.trace.marks.append(update)

    def _next_frame(self) -> None:
        before, self._worked_until = self._worked_until, time.thread_time()
        share = _SHARE_BESIDE_STAGE if self._placement.visible else _SHARE
        interval = round(1000 * (self._worked_until - before) / share)
        self._timer.setInterval(min(max(_FRAME_MS, interval), _SLOWEST_FRAME_MS))
        if self._fresh:
            self._fresh = False
            self.draw(self._engine.status.montage.excluded)
