"""Uses the window as a person does: by what is written on it, with the mouse and the keys."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QWidget

from reachlab.engine.clients.commands import Connect
from reachlab.ui.app import create_application, open_window
from reachlab.ui.participant.dialog import ParticipantDialog

PATIENCE = 90


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def pixels(widget):
    """(height, width, 3), as the widget is drawn."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    shape = (image.height(), image.width(), 4)
    return np.frombuffer(image.constBits(), np.uint8).reshape(shape)[..., :3].astype(int)


class Experimenter:
    def __init__(self):
        create_application()
        self.window = open_window()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.engine = self.window.engine
        self.notices = []
        self.engine.noticed.connect(self.notices.append)
        self._send, self.engine.send = self.engine.send, self._send_seeded

    def _send_seeded(self, command):
        """The window leaves the seed to chance, and a test must not."""
        unseeded = isinstance(command, Connect) and command.seed is None
        self._send(replace(command, seed=0) if unseeded else command)

    @property
    def session(self):
        return self.engine.session

    @property
    def errors(self):
        return [notice.text for notice in self.notices if notice.level == "error"]

    def leave(self):
        self.window.close_without_asking()
        self.window.deleteLater()
        pause(0.05)

    def kill_engine(self):
        self.engine.line.process.kill()
        self.wait_for(lambda: self.engine.state == "dead")

    def choose_from_menu(self, text):
        actions = self.window.menuBar().findChildren(QAction)
        action = next(a for a in actions if a.text().replace("&", "").startswith(text))
        self.wait_for(action.isEnabled, f"for '{text}'")
        action.trigger()

    def wait_for(self, condition, what=""):
        deadline, alive = time.monotonic() + PATIENCE, self.engine.state != "dead"
        while not (result := condition()):
            assert not (alive and self.engine.state == "dead"), f"The engine died: {self.notices}"
            assert time.monotonic() < deadline, (
                f"Gave up waiting {what}. The main button is '{self.window.transport.main.text()}' "
                f"({self.window.transport.detail.text()}). Notices: {self.notices}"
            )
            pause(0.02)
        return result

    def find(self, text, window=None):
        """The visible button whose words begin so; the main button before any other."""
        window = window or self.window
        buttons = [window.transport.main, *window.findChildren(QAbstractButton)]
        found = (b for b in buttons if (b.text() or b.accessibleName()).startswith(text))
        return next((button for button in found if button.isVisible()), None)

    def click(self, text):
        self.wait_for(lambda: (b := self.find(text)) and b.isEnabled(), f"for '{text}'")
        button = self.find(text)
        spot = QPoint(8, button.height() // 2)
        QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=spot)

    def press(self, key):
        self.activate()
        QTest.keyClick(QApplication.focusWidget() or self.window, key)

    def activate(self, window=None):
        # There is no window manager on a virtual screen to do this.
        window = window or self.window
        window.activateWindow()
        self.wait_for(lambda: QApplication.activeWindow() is window, "for the keyboard")

    def choose(self, combo, text):
        combo.setCurrentIndex(combo.findText(text))
        combo.activated.emit(combo.currentIndex())

    def dialog(self, kind):
        return self.wait_for(
            lambda: next((d for d in self.window.findChildren(kind) if d.isVisible()), None)
        )

    def pick_path(self, path):
        dialog = self.dialog(QFileDialog)
        assert not dialog.isModal()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def create_participant(self, pseudonym, **typed):
        self.click("New")
        dialog = self.dialog(ParticipantDialog)
        for field, text in {"pseudonym": pseudonym, **typed}.items():
            QTest.keyClicks(getattr(dialog, field), text)
        self.click("Save")
        return dialog

    def connect_simulator(self, difficulty=0.0):
        self.click("Electrodes")
        self.click("Simulator")
        slider = self.window.electrodes_page.source.difficulty
        slider.setValue(round(difficulty * slider.maximum()))
        self.click("Connect")
        self.wait_for(lambda: self.engine.verdicts, "for the electrodes' quality")

    def click_electrode(self, name):
        head = self.window.electrodes_page.head
        QTest.mouseClick(head, Qt.MouseButton.LeftButton, pos=head.places()[name][0].toPoint())

    def begin(self, protocol):
        self.click("Protocol")
        self.choose(self.window.protocol_page.choice.protocols, protocol)
        self.click("Begin session")
        self.wait_for(lambda: self.session, "for the session")

    def begin_file(self, protocol):
        self.click("Protocol")
        self.click("Open file")
        self.pick_path(protocol)
        self.click("Begin session")
        self.wait_for(lambda: self.session, "for the session")

    def wait_until(self, activity):
        self.wait_for(lambda: self.session.activity == activity, f"until {activity}")

    def go_on_until(self, condition):
        """Start each run that waits to be started."""

        def arrived():
            if condition():
                return True
            if self.session.activity == "waiting" and self.find("Start run"):
                before = self.session
                self.click("Start run")
                self.wait_for(lambda: self.session.schedule != before.schedule)
            return False

        self.wait_for(arrived, "for the runs")

    def unexplained(self):
        """The controls that are disabled without saying why."""
        return [
            widget
            for widget in self.window.findChildren(QWidget)
            if widget.isVisible()
            and not widget.isEnabled()
            and widget.parentWidget().isEnabled()
            and not widget.toolTip()
        ]
