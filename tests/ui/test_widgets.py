import itertools
import math
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument

from reachlab.engine.clients.commands import Rate, StartRun
from reachlab.engine.clients.updates import Notice, ScheduledRun, SessionStatus, Status
from reachlab.signals.setup.positions import position_table
from reachlab.signals.stream import Channel
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.run.rating import RatingCard
from reachlab.ui.widgets.banner import Banner
from reachlab.ui.widgets.basics import as_tooltip
from reachlab.ui.widgets.head_map import HeadMap
from reachlab.ui.widgets.transport import Transport

pytestmark = pytest.mark.usefixtures("themed")

WAITING = SessionStatus(
    folder=Path("ses-01"),
    participant="P01",
    protocol="demo",
    arms=("right",),
    activity="waiting",
    schedule=(ScheduledRun("direct", 0, 12, 60, 0, "pending"),),
    position=0,
    practising=False,
    run_elapsed=0,
    trials_done=0,
    rest_left=0,
    seconds_left=60,
    runs_recorded=0,
    decoder="",
    calibration=None,
    needs_calibration=False,
    automatic=False,
)


def report(engine, status):
    engine.state, engine.status = "ready", status
    engine.changed.emit()


@pytest.mark.parametrize(("placed", "unplaced"), [(8, 0), (64, 3), (128, 0), (20, 108), (0, 128)])
def test_every_electrode_is_in_view_apart_from_the_others_and_can_be_clicked(
    qtbot, placed, unplaced
):
    names = list(position_table("10-05"))[::2][:placed] + [f"Ch{n}" for n in range(unplaced)]
    head = HeadMap(clickable=True)
    qtbot.addWidget(head)
    head.resize(750, 560)
    head.set_channels([Channel(name) for name in names])
    places = head.places()
    for (one, radius), (other, other_radius) in itertools.combinations(places.values(), 2):
        assert math.dist(one.toTuple(), other.toTuple()) >= radius + other_radius
    clicked = []
    head.clicked.connect(clicked.append)
    for centre, radius in places.values():
        assert radius >= 8
        assert radius <= centre.x() <= 750 - radius
        assert radius <= centre.y() <= 560 - radius
        qtbot.mouseClick(head, Qt.MouseButton.LeftButton, pos=centre.toPoint())
    assert clicked == names


def test_a_tooltip_shows_markup_as_it_was_typed():
    document = QTextDocument()
    document.setHtml(as_tooltip("<img src=x> & <b>P01</b>"))
    assert document.toPlainText() == "<img src=x> & <b>P01</b>"


def test_a_later_notice_never_loses_an_error(qtbot):
    banner = Banner()
    qtbot.addWidget(banner)
    for notice in (Notice("error", "Disk full"), Notice("info", "One"), Notice("info", "Two")):
        banner.show_notice(notice)
    assert [notice.text for notice in banner.notices] == ["Disk full", "Two"]


def test_the_engines_refusal_of_the_next_step_is_written_beside_it(qtbot):
    engine = EngineClient()
    transport = Transport(engine, Setup(engine))
    qtbot.addWidget(transport)
    report(engine, Status(session=WAITING, refusals={StartRun: "The stream has stalled."}))
    assert transport.main.text().startswith("Start run 1")
    assert not transport.main.isEnabled()
    assert transport.detail.text() == "The stream has stalled."


def test_a_rating_is_offered_only_while_it_is_asked(qtbot, monkeypatch):
    engine, sent = EngineClient(), []
    monkeypatch.setattr(engine, "send", sent.append)
    card = RatingCard(engine)
    qtbot.addWidget(card)
    report(engine, Status(session=replace(WAITING, question="How tired are you?")))
    assert card.isVisible()
    qtbot.mouseClick(card.answers[6], Qt.MouseButton.LeftButton)
    assert sent == [Rate(7)]
    report(engine, Status(session=WAITING))
    assert not card.isVisible()
