"""The stage's end of the link. It knows nothing of Qt, so slow drawing cannot delay a cue."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from reachlab.engine.clients.commands import (
    Command,
    ReportSound,
    ReportTiming,
    ReportTriggers,
    ShowStage,
)
from reachlab.engine.clients.link import EngineLink
from reachlab.engine.clients.updates import (
    MayFlicker,
    MeasureStage,
    Play,
    Silence,
    Trigger,
    TriggerPorts,
    WatchPointer,
)
from reachlab.stage.sound.player import Player
from reachlab.stage.triggers import TriggerSender
from reachlab.tasks.scene import Scene

_NO_WINDOW = ReportTiming("frames", problem="There is no screen.")


@dataclass(frozen=True)
class StageState:
    """The newest of everything that the window shows."""

    scene: Scene
    placement: ShowStage
    sound_works: bool = False
    """False until a device is open, so that no early cue is lost."""
    pointer: WatchPointer = WatchPointer()  # noqa: RUF009
    may_flicker_at: float = -math.inf
    """When the engine last said so, on `time.monotonic`."""


class Relay:
    def __init__(self, link: EngineLink) -> None:
        self.state = StageState(Scene(), ShowStage(False))
        self.on_change: Callable[[], None] = lambda: None
        """Called from the listening thread and from the sound's thread."""
        self.on_measure: Callable[[float], None] = lambda seconds: self.send(_NO_WINDOW)
        """Asks for the frames to be measured for this long; called from the listening thread."""
        self._link = link
        self._sending = threading.Lock()
        self._changing = threading.Lock()

    def send(self, command: Command) -> None:
        with self._sending:
            self._link.send(command)

    def listen(self) -> None:
        """Pass on what the engine sends, until it has gone."""
        player = Player(self._report_sound, self.send)
        triggers = TriggerSender(lambda problem: self.send(ReportTriggers(problem)))
        try:
            while self._link.open:
                for update in self._link.receive(timeout=0.5):
                    if isinstance(update, Play | Silence):
                        player.ask(update)
                    elif isinstance(update, Scene | ShowStage | WatchPointer | MayFlicker):
                        self._change(update)
                    elif isinstance(update, Trigger | TriggerPorts):
                        triggers.ask(update)
                    elif isinstance(update, MeasureStage):
                        player.ask(update)
                        self.on_measure(update.seconds)
                player.check_responding()
        finally:
            player.close()

    def _report_sound(self, report: ReportSound) -> None:
        self._change(report)
        self.send(report)

    def _change(self, news: Scene | ShowStage | WatchPointer | MayFlicker | ReportSound) -> None:
        with self._changing:
            if isinstance(news, Scene):
                self.state = replace(self.state, scene=news)
            elif isinstance(news, ShowStage):
                self.state = replace(self.state, placement=news)
            elif isinstance(news, WatchPointer):
                self.state = replace(self.state, pointer=news)
            elif isinstance(news, MayFlicker):
                self.state = replace(self.state, may_flicker_at=time.monotonic())
            else:
                self.state = replace(self.state, sound_works=not news.problem)
        self.on_change()
