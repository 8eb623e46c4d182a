"""Opening the application. Importing this loads no Qt, so that the command line stays quick."""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reachlab.engine.clients.commands import BeginSession, Connect
from reachlab.errors import InputError
from reachlab.limits import SMALLEST_SCREEN
from reachlab.stage.qt import prepare_qt

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from reachlab.ui.window import MainWindow

_ZOOM = "QT_SCALE_FACTOR"


@dataclass(frozen=True)
class Launch:
    """A session to begin as soon as the window is open."""

    connect: Connect
    begin: BeginSession
    fast: bool = False
    close_when_done: bool = False
    """Then a session that cannot begin, or cannot go on, raises `InputError`."""


def run_window(launch: Launch | None = None) -> Path | None:
    """Run until the window is closed, and give the folder of the last session, if any."""
    application = create_application()
    window = open_window(launch)
    launcher = window.launcher
    # Python's own handler would raise inside a slot, where Qt swallows it.
    previous = signal.signal(signal.SIGINT, lambda *_: window.close_soon())
    hook, sys.excepthook = sys.excepthook, partial(_report_mistake, window)
    try:
        window.closed.connect(lambda: application.exit(0))
        application.exec()
    finally:
        signal.signal(signal.SIGINT, previous)
        sys.excepthook = hook
        window.closed.disconnect()
        window.close_without_asking()
        window.deleteLater()
    if window.last_errors:
        if not (launch and launch.close_when_done):
            _show_last_errors(window.last_errors)
        raise InputError(" ".join(window.last_errors))
    if launcher and launcher.failure:
        raise InputError(launcher.failure)
    if window.handed_over:
        # Leaving now would end the stage, which is this process's child and still in use.
        for child in multiprocessing.active_children():
            child.join()
    return window.last_session


def create_application() -> "QApplication":
    prepare_qt()
    from PySide6.QtWidgets import QApplication

    from reachlab.preferences import Preferences
    from reachlab.ui.theme import apply_theme

    preferences, application = Preferences.load(), QApplication.instance()
    if not isinstance(application, QApplication):
        with _zoomed(preferences.zoom):
            application = QApplication(["reachlab"])
    application.setApplicationName("Reachlab")
    # Qt's own request to quit would linger, and end whichever event loop came next.
    application.setQuitOnLastWindowClosed(False)
    apply_theme(preferences.theme)
    return application


@contextmanager
def _zoomed(factor: float) -> Iterator[None]:
    """Qt reads this once, as it starts. The participant's window must not inherit it."""
    if _ZOOM in os.environ:
        yield
        return
    os.environ[_ZOOM] = str(factor)
    try:
        yield
    finally:
        del os.environ[_ZOOM]


def open_window(launch: Launch | None = None) -> "MainWindow":
    from PySide6.QtCore import QByteArray, QSize, QTimer

    from reachlab.ui.window import MainWindow

    window = MainWindow()
    room = window.screen().availableSize()
    window.resize(QSize(*SMALLEST_SCREEN).expandedTo(room * 0.7).boundedTo(room))
    remembered = QByteArray.fromBase64(window.setup.preferences.window.encode())
    if not window.restoreGeometry(remembered) and room.height() <= SMALLEST_SCREEN[1]:
        window.showMaximized()
    else:
        window.show()
    if launch:
        window.carry_out(launch)
    # Starting the engine blocks for a moment, so the window is painted first.
    unattended = launch is not None and launch.close_when_done
    QTimer.singleShot(100, window, lambda: window.start_engine(take_over=not unattended))
    return window


def _report_mistake(window: "MainWindow", _: object, error: BaseException, __: object) -> None:
    """Qt carries on after an exception, and on a desktop nobody sees the terminal."""
    from reachlab.engine.clients.updates import Notice

    traceback.print_exception(error)
    text = f"The window met an error ({type(error).__name__}: {error}). Recording is not affected."
    window.banner.show_notice(Notice("error", text))


def _show_last_errors(errors: list[str]) -> None:
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QMessageBox

    box = QMessageBox(QMessageBox.Icon.Warning, "Reachlab", "\n\n".join(errors))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
