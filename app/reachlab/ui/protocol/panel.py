"""The Protocol page: what will be run, where the session stands, and the ways to depart from it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from reachlab.engine.clients.commands import EndSession, RepeatRun, SkipRun, StartPractice
from reachlab.engine.clients.updates import ScheduledRun, SessionStatus
from reachlab.ui.models import wording
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.protocol.choice import ProtocolCard
from reachlab.ui.protocol.room import RoomCard
from reachlab.ui.widgets.basics import Card, Label, Table
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.layout import STRETCH, column, row
from reachlab.ui.widgets.timeline import Timeline

PRACTICE_HINT = "A short run to learn the task. It is recorded, but never trained on or scored."


class ProtocolPanel(QWidget):
    end_requested = Signal()

    def __init__(self, engine: EngineClient, setup: Setup, placement: StagePlacement) -> None:
        super().__init__()
        self._engine, self._setup = engine, setup
        self.choice = ProtocolCard(engine, setup)
        self.room = RoomCard(engine, placement)
        top = row(spacing=12)
        top.addWidget(self.choice, 1)
        top.addWidget(self.room, 1)
        layout = column(top, spacing=12)
        layout.addWidget(self._schedule_card(), 1)
        self.setLayout(layout)
        engine.changed.connect(self._refresh)
        setup.changed.connect(self._refresh)
        self._refresh()

    def _schedule_card(self) -> Card:
        engine = self._engine
        self._total = Label(role="muted")
        self._timeline = Timeline(detailed=True)
        self.runs = Table("Run", "Mode", "Trials", "At most", "Rest after", "State")
        self.runs.setSelectionMode(Table.SelectionMode.SingleSelection)
        skip = "Pass over the next run, or cut short the one in progress."
        repeat = "Do the last run again. Its file is kept, but no longer counts."
        end = "Close the session's files. The EEG stays connected."
        actions = column(
            CommandButton(engine, "Practice run", StartPractice(), PRACTICE_HINT),
            CommandButton(engine, "Skip run", SkipRun(), skip),
            CommandButton(engine, "Repeat last run", RepeatRun(), repeat),
            STRETCH,
            CommandButton(engine, "End session…", EndSession(), end, self.end_requested.emit),
            spacing=6,
        )
        below = row(actions, spacing=12)
        below.insertWidget(0, self.runs, 1)
        card = Card("Schedule", self._total)
        self.options = Label(role="muted", wrap=True)
        card.add(self.options, self._timeline)
        card.add(below, stretch=1)
        return card

    def _refresh(self) -> None:
        session = self._engine.session
        schedule = session.schedule if session else self._setup.schedule
        self._timeline.show_schedule(schedule, session)
        self.options.say(wording.options(self._setup.protocol) if self._setup.protocol else "")
        rows = [_cells(index, run, session) for index, run in enumerate(schedule)]
        if rows != self.runs.rows:
            self.runs.show_rows(rows)
            self.runs.select_row(session.position if session else -1)
        if session:
            self._total.setText(f"{wording.place(session)} · {wording.time_left(session)}")
        elif schedule:
            seconds = sum(run.seconds + run.rest_seconds for run in schedule)
            self._total.setText(
                f"{wording.count(len(schedule), 'run')} · {wording.duration(seconds)}"
            )
        else:
            self._total.clear()


def _cells(index: int, run: ScheduledRun, session: SessionStatus | None) -> tuple[str, ...]:
    state = "" if run.state == "pending" else run.state.capitalize()
    if session and index == session.position and not state:
        state = "Next"
    return (
        str(index + 1),
        wording.run_name(run),
        str(run.trials or "–"),
        wording.duration(run.seconds),
        wording.duration(run.rest_seconds) if run.rest_seconds else "–",
        state,
    )
