"""The real pointer, in the real participant's window, is the hand."""

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtGui import QCursor, QGuiApplication

from reachlab.storage.run_reader import read_run
from tests.engine.protocols import CIRCLES


def test_the_mouse_is_tracked_and_its_loss_is_a_fault(user):
    user.create_participant("P1")
    user.connect_simulator()
    user.begin_file(CIRCLES)
    card, screen = user.window.run_page.hand, QGuiApplication.primaryScreen().availableGeometry()
    user.wait_for(lambda: "simulated hand" in card.place.text())
    user.window.placement.set_full_screen(False)
    user.window.placement.show()
    QCursor.setPos(screen.topLeft())
    user.choose(card.trackers, "Mouse")
    user.wait_for(lambda: "pointer" in card.problem.text() and card.state.text() == "Lost")

    def hand_is(*place):
        seen = user.engine.status.hand.place
        return seen and np.allclose(seen, place, atol=0.003)

    user.click("Start run")
    user.wait_for(lambda: hand_is(0, 0, 0), "for the pointer to be fetched")
    # The framed window has 0.6 of the screen's height, which stands for 0.6 m.
    QCursor.setPos(screen.center() + QPoint(screen.height() // 5, -screen.height() // 10))
    user.wait_for(lambda: hand_is(0.2, 0.1, 0), "for the hand")
    assert card.state.text() == "Tracked"
    QCursor.setPos(screen.topLeft())
    user.wait_for(lambda: "pointer" in user.window.faults.shown.get("tracker", ""))
    user.wait_until("paused")
    QCursor.setPos(screen.center())
    user.wait_for(lambda: not user.window.faults.shown)

    folder = user.session.folder
    user.window.close_without_asking()
    tracked = read_run(next(folder.glob("*.xdf"))).tracked
    assert np.isclose(tracked, (0.2, 0.1, 0), atol=0.003).all(axis=1).any()
    assert np.isnan(tracked).any()
