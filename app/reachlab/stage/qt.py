"""What comes before Qt is imported."""

import importlib
import os
import sys


def has_screen() -> bool:
    named = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    drawn = os.environ.get("QT_QPA_PLATFORM") != "offscreen"
    return drawn and (sys.platform in ("win32", "darwin") or bool(named))


def prepare_qt() -> None:
    """Call before importing pyqtgraph, vispy or matplotlib, which prefer psychopy's PyQt6."""
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    os.environ["QT_API"] = "pyside6"
    for module in ("QtCore", "QtGui", "QtWidgets"):
        importlib.import_module(f"PySide6.{module}")
