"""The main window: it holds the models and the pages, and moves between them."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from reachlab.engine.clients import commands
from reachlab.engine.clients.takeover import find_orphan
from reachlab.ui.app import Launch
from reachlab.ui.electrodes.panel import ElectrodesPanel
from reachlab.ui.flicker_key import FlickerKey
from reachlab.ui.launcher import Launcher
from reachlab.ui.menus import Menus
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.next_step import Errand, Page, Step
from reachlab.ui.models.setup import Setup
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.models.worker import Worker
from reachlab.ui.participant.panel import ParticipantPanel
from reachlab.ui.protocol.panel import ProtocolPanel
from reachlab.ui.recovery import Recovery
from reachlab.ui.review.model import Review
from reachlab.ui.review.panel import ReviewPanel
from reachlab.ui.run.panel import RunPanel
from reachlab.ui.widgets.banner import Banner, Question
from reachlab.ui.widgets.fault_bar import FaultBar
from reachlab.ui.widgets.file_dialogs import ask_for_folder
from reachlab.ui.widgets.layout import column, holder, row
from reachlab.ui.widgets.rail import Rail
from reachlab.ui.widgets.transport import Transport
from reachlab.ui.widgets.windows import order_tabs


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Reachlab")
        self.last_session: Path | None = None
        self.launcher: Launcher | None = None
        self.handed_over = False
        self.last_errors: list[str] = []
        """What went wrong while the session's files were closed, with the window already gone."""
        self._reviewed: tuple[Path, int, str] | None = None
        self._may_close = False
        self.engine, self.setup, self.review = EngineClient(self), Setup(self), Review(self)
        self.placement = StagePlacement(self.engine, self.setup, self)
        self.banner, self.question = Banner(), Question()
        self.recovery = Recovery(self.engine, self.setup, self)
        remedies = {
            "disk": ("Choose another folder…", self._ask_where_to_move),
            "screen": ("Show it again", self.placement.show),
            "engine": ("Restart the engine", self._restart_engine),
        }
        self.faults = FaultBar(self.engine, remedies)
        for model in (self.engine, self.setup, self.review):
            model.noticed.connect(self.banner.show_notice)

        self.participant_page = ParticipantPanel(self.engine, self.setup)
        self.electrodes_page = ElectrodesPanel(self.engine, self.setup)
        self.protocol_page = ProtocolPanel(self.engine, self.setup, self.placement)
        self.run_page = RunPanel(self.engine, self.setup, self.placement)
        self.review_page = ReviewPanel(self.review, self.setup)
        self.rail = Rail(self.engine, self.setup)
        self.transport = Transport(self.engine, self.setup)
        self._lay_out()

        self.rail.chosen.connect(lambda page: self.go_to(Page(page)))
        self.transport.step_taken.connect(self.take_step)
        self.participant_page.review_requested.connect(self.open_in_review)
        self.participant_page.welcome.demo_requested.connect(self._run_demo)
        self.participant_page.sessions.resume_requested.connect(self.recovery.resume)
        self.review.participant_deleted.connect(self._forget_participant)
        self.recovery.launch_requested.connect(self.carry_out)
        self.engine.replaced.connect(self._hand_over)
        self.protocol_page.end_requested.connect(self.ask_to_end)
        self.engine.session_began.connect(lambda: self.go_to(Page.RUN))
        self.engine.changed.connect(self._follow_session)
        Menus(self)
        FlickerKey(self.engine)
        self.go_to(Page.PARTICIPANT)

    def _lay_out(self) -> None:
        self._pages = QStackedWidget()
        self._pages.setObjectName("pages")
        self._pages.setContentsMargins(12, 12, 12, 12)
        # A click on the background takes the focus out of a text field, and gives the keys back.
        self._pages.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for page in (
            self.participant_page,
            self.electrodes_page,
            self.protocol_page,
            self.run_page,
            self.review_page,
        ):
            self._pages.addWidget(page)
        # Pages give way to a banner: the window must never grow beyond a small screen.
        self._pages.setMinimumSize(960, 440)
        content = column(self.faults, self.question, self.recovery.question, self.banner, spacing=0)
        content.addWidget(self._pages, 1)
        content.addWidget(self.transport)
        self.setCentralWidget(holder(row(self.rail, content, spacing=0)))

    @property
    def page(self) -> Page:
        return Page(self._pages.currentIndex())

    def go_to(self, page: Page) -> None:
        self._pages.setFocus()
        self._pages.setCurrentIndex(page)
        self.rail.steps[page].setChecked(True)
        self.transport.set_page(page)

    def focusNextPrevChild(self, next: bool) -> bool:
        order_tabs(self.centralWidget() or self)
        return super().focusNextPrevChild(next)

    def start_engine(self, take_over: bool) -> None:
        if self.isVisible():
            if orphan := find_orphan() if take_over else None:
                self.run_page.prepare()
            self.engine.start(orphan)
            if not (self.engine.took_over or self.launcher):
                self.recovery.offer()

    def carry_out(self, launch: Launch) -> None:
        self.banner.clear()
        if self.engine.state == "dead":
            self.engine.start()
        if self.launcher is not None:
            self.launcher.deleteLater()
        self.launcher = Launcher(self, launch)

    def _run_demo(self) -> None:
        begin = commands.BeginSession(self.setup.study, "demo", "demo", seed=0, automatic=True)
        self.carry_out(Launch(commands.Connect("sim", 0), begin))

    def close_soon(self) -> None:
        """For callers that may be in the middle of handling the engine's updates."""
        QTimer.singleShot(0, self, self.close_without_asking)

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._may_close or self.protocol_page.choice.close_editor()):
            event.ignore()
            return
        if self._unfinished and not self._may_close:
            event.ignore()
            self.question.ask(
                "The session is not finished. Closing ends it; all that was recorded is kept.",
                ("End the session and close", self.close_without_asking),
            )
            return
        self.run_page.notes.save_now()
        for child in self.findChildren(QWidget):
            if child.isWindow() and child.isVisible():
                child.close()
        if self.isVisible():
            self.setup.remember(window=self.saveGeometry().toBase64().toStdString())
        self.hide()
        self.last_errors += self.engine.stop()
        self.review.close()
        for worker in self.findChildren(Worker):
            worker.close()
        self.closed.emit()

    @property
    def _unfinished(self) -> bool:
        return self.engine.session is not None and self.engine.session.activity != "finished"

    def take_step(self, step: Step) -> None:
        match step.action:
            case Page() as page:
                self.go_to(page)
            case Errand.NEW_PARTICIPANT:
                self.participant_page.create_participant()
            case Errand.RESTART_ENGINE:
                self._restart_engine()
            case commands.Connect() | commands.BeginSession() as attempt:
                # What went wrong with the last attempt is no longer news.
                self.banner.clear()
                self.engine.send(attempt)
            case commands.StartRun() | commands.Calibrate() as command:
                self.engine.send(command)
                self.go_to(Page.RUN)
            case commands.EndSession():
                self._end_session()
            case commands.Command() as command:
                self.engine.send(command)

    def ask_to_end(self) -> None:
        if self._unfinished:
            self.question.ask(
                "Runs are left. End the session anyway? All that was recorded is kept.",
                ("End the session", self._end_session),
            )
        else:
            self._end_session()

    def _end_session(self) -> None:
        self.run_page.notes.save_now()
        self.engine.send(commands.EndSession())

    def _restart_engine(self) -> None:
        self.banner.clear()
        self.engine.start()
        self.go_to(Page.ELECTRODES)
        self.recovery.offer()

    def _forget_participant(self, pseudonym: str) -> None:
        if self.setup.participant == pseudonym:
            self.setup.choose_participant("")

    def _hand_over(self) -> None:
        self.handed_over = True
        self.close_soon()

    def _ask_where_to_move(self) -> None:
        ask_for_folder(
            self,
            "A study folder on another disk",
            Path.home(),
            lambda study: self.engine.send(commands.MoveSession(study)),
        )

    def open_in_review(self, folder: Path) -> None:
        self.review.open(folder)
        self.go_to(Page.REVIEW)

    def _follow_session(self) -> None:
        """Review follows the open session, whenever there is something new in it."""
        session = self.engine.session
        self.review.live_session = session.folder if session else None
        news = (session.folder, session.runs_recorded, session.decoder) if session else None
        if news != self._reviewed:
            self._reviewed = news
            self.last_session = session.folder if session else self.last_session
            if self.last_session:
                self.review.open(self.last_session)
