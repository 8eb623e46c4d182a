"""The window without a mouse."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QScrollBar,
    QToolButton,
    QWidget,
)

from reachlab.signals.setup.caps import load_cap
from reachlab.signals.stream import Channel
from reachlab.ui.editor.window import ProtocolEditor
from reachlab.ui.models.next_step import Page
from reachlab.ui.participant.dialog import ParticipantDialog
from reachlab.ui.widgets.head_map import HeadMap

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier
CONTROLS = (
    QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLineEdit, QPlainTextEdit,
    HeadMap,
)  # fmt: skip
PARTS_OF_CONTROLS = (QHeaderView, QScrollBar, QToolButton)
ARROWS = (Key.Key_Right, Key.Key_Down, Key.Key_Left, Key.Key_Up)


def strike(key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, modifier)


def tab_stops():
    stops = []
    while True:
        strike(Key.Key_Tab)
        if QApplication.focusWidget() in stops:
            return stops
        stops.append(QApplication.focusWidget())


def unreached(window):
    """Tab stops at one button of a group, and the arrow keys go on from there."""
    stops = tab_stops()
    groups = [stop.group() for stop in stops if isinstance(stop, QAbstractButton)]
    reached = {*stops, *(button for group in groups if group for button in group.buttons())}
    return [
        widget
        for widget in window.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and not isinstance(widget, PARTS_OF_CONTROLS)
        and widget.window() is window
        and widget.isVisible()
        and widget.isEnabled()
        and widget not in reached
    ]


def tab_to(widget):
    for _ in tab_stops():
        if widget.hasFocus():
            break
        strike(Key.Key_Tab)
    assert widget.hasFocus()


def next_step(user, words):
    main = user.window.transport.main
    user.wait_for(lambda: main.text().startswith(words) and main.isEnabled(), f"for {words}")
    user.activate()
    strike(Key.Key_Return, CONTROL)


def test_a_session_is_set_up_and_run_by_keys_and_tab_reaches_every_control(user):
    window = user.window
    next_step(user, "New participant")
    dialog = user.dialog(ParticipantDialog)
    user.activate(dialog)
    assert unreached(dialog) == []
    tab_to(dialog.pseudonym)
    QTest.keyClicks(dialog.pseudonym, "P01")
    strike(Key.Key_Return)
    next_step(user, "Next: Electrodes")
    tab_to(user.find("Amplifier"))
    strike(Key.Key_Right)
    next_step(user, "Connect")
    user.wait_for(lambda: user.engine.verdicts)

    head = window.electrodes_page.head
    tab_to(head)
    strike(Key.Key_Down)
    strike(Key.Key_Return)
    user.wait_for(lambda: user.engine.status.montage.excluded == (head.pointed,))
    for view in ("Quality", "Montage", "Spectrum"):
        assert user.find(view).isChecked() and unreached(window) == []
        tab_to(user.find(view))
        strike(Key.Key_Right)

    for page in Page:
        strike(str(page + 1), CONTROL)
        assert window.page == page and unreached(window) == []
    assert window.setup.participant == "P01"
    next_step(user, "Set up a session")
    tab_to(user.find("Edit a copy"))
    strike(Key.Key_Space)
    editor = user.dialog(ProtocolEditor)
    user.activate(editor)
    for index in range(3):
        editor.sections.setCurrentRow(index)
        assert unreached(editor) == []
    editor.close()

    next_step(user, "Begin session")
    next_step(user, "Start run 1")
    user.wait_until("running")
    notes = window.run_page.notes.editor
    assert unreached(window) == [notes], "the keys that stop a run do nothing in the notes"
    strike(Key.Key_T, CONTROL)
    assert notes.hasFocus()
    strike(Key.Key_Escape)
    user.press(Key.Key_Space)
    user.wait_until("paused")
    tab_to(user.find("Stop run"))
    strike(Key.Key_Return)
    user.wait_for(lambda: user.session.runs_recorded == 1)


@pytest.mark.parametrize(("cap", "unplaced"), [("10-20", 0), ("10-10", 5)])
def test_the_arrow_keys_reach_every_electrode(themed, qtbot, cap, unplaced):
    channels = [Channel(name, position=place) for name, place in load_cap(cap).positions.items()]
    channels += [Channel(f"Ch{number}") for number in range(unplaced)]
    head = HeadMap(clickable=True)
    qtbot.addWidget(head)
    head.resize(750, 560)
    head.set_channels(channels)
    reached = [head.pointed]
    for name in reached:
        for key in ARROWS:
            head.pointed = name
            QTest.keyClick(head, key)
            reached += {head.pointed} - set(reached)
    assert set(reached) == {channel.name for channel in channels}
