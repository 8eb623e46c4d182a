"""Carrying out a command line or a resume: connect, begin, and show the results at the end."""

from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import QObject

from reachlab.engine.clients.commands import SetFast, StartRun
from reachlab.engine.clients.updates import Notice, SessionStatus
from reachlab.ui.models.next_step import Page

if TYPE_CHECKING:
    from reachlab.ui.app import Launch
    from reachlab.ui.window import MainWindow


class Launcher(QObject):
    """Each step waits for the one before, so that one mistake gives one message."""

    def __init__(self, window: "MainWindow", launch: "Launch") -> None:
        super().__init__(window)
        self.failure = ""
        """Why the window was closed before the session could finish."""
        self._window, self._launch = window, launch
        self._awaited: Literal["engine", "stream", "session", "end", "nothing"] = "engine"
        self._last_error = ""
        window.setup.adopt(launch.begin)
        window.electrodes_page.source.adopt(launch.connect.source)
        window.go_to(Page.RUN)
        window.engine.changed.connect(self._advance)
        window.engine.noticed.connect(self._watch)
        self._advance()

    def _advance(self) -> None:
        engine, launch = self._window.engine, self._launch
        if engine.state != "ready":
            return
        match self._awaited:
            case "engine" if engine.session:
                self._awaited = "end"  # It has been taken over.
            case "engine":
                self._awaited = "stream"
                engine.send(launch.connect)
            case "stream" if engine.status.stream and not engine.obstacle:
                self._awaited = "session"
                engine.send(launch.begin)
            case "session" if engine.session:
                self._awaited = "end"
                if launch.fast:
                    engine.send(SetFast(True))
            case "end" if not engine.session or engine.session.activity == "finished":
                self._finish(Page.REVIEW)
            case "end" if engine.session and (reason := self._why_stuck(engine.session)):
                self._finish(Page.RUN, reason)

    def _why_stuck(self, session: SessionStatus) -> str:
        """An automatic session that waits and cannot start would wait for ever."""
        if not session.automatic or session.activity != "waiting" or session.calibration:
            return ""
        engine = self._window.engine
        return "" if engine.faults else self._last_error or engine.refusal(StartRun)

    def _watch(self, notice: Notice) -> None:
        if notice.level != "error" or self._awaited == "nothing":
            return
        self._last_error = notice.text
        if self._awaited != "end" or self._window.engine.state == "dead":
            page = Page.PROTOCOL if self._awaited == "session" else Page.ELECTRODES
            self._finish(page, notice.text)

    def _finish(self, page: Page, failure: str = "") -> None:
        self._awaited = "nothing"
        self._window.go_to(page)
        if failure and self._launch.begin.resume and not self._window.engine.session:
            self._window.recovery.offer()
        if self._launch.close_when_done:
            self.failure = failure
            self._window.close_soon()
