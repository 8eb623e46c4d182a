import pytest
from PySide6.QtCore import Qt

from reachlab.engine.clients.commands import Pause, Rate, ShowStage
from reachlab.stage.relay import StageState
from reachlab.stage.window import StageWindow
from reachlab.tasks.scene import Scene

FULL_SCREEN = ShowStage(True)


@pytest.fixture
def sent():
    return []


@pytest.fixture
def window(qtbot, sent):
    window = StageWindow(sent.append)
    qtbot.addWidget(window)
    with qtbot.waitExposed(window):
        window.follow(StageState(Scene(), FULL_SCREEN))
    return window


def test_number_keys_answer_only_a_question(window, sent, qtbot):
    qtbot.keyClicks(window, "3")
    window.follow(StageState(Scene(question="How tired are you?"), FULL_SCREEN))
    qtbot.keyClicks(window, "0a19")
    assert sent == [Rate(1), Rate(9)]


def test_escape_leaves_full_screen_until_it_is_asked_for_again(window, qtbot):
    assert window.geometry() == window.screen().geometry()
    assert window.cursor().shape() == Qt.CursorShape.BlankCursor
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    window.follow(StageState(Scene(caption="Rest"), FULL_SCREEN))
    assert window.isVisible()
    assert not window.isFullScreen()
    assert window.cursor().shape() != Qt.CursorShape.BlankCursor
    window.follow(StageState(Scene(), ShowStage(True)))
    assert window.isFullScreen()


def test_closing_hides_the_window_and_pauses(window, sent):
    window.close()
    window.follow(StageState(Scene(caption="Paused"), FULL_SCREEN))
    assert not window.isVisible()
    assert isinstance(sent[0], Pause)
    assert sent[1:] == [ShowStage(False)]
