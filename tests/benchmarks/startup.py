"""How soon `reachlab --help` ends and the window is painted, beside bare programs."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

REPEATS = 9
PAINTED = """
from PySide6.QtTest import QTest
assert QTest.qWaitForWindowExposed(window)
window.repaint()
import os
os._exit(0)
"""
EMPTY_WINDOW = """
from PySide6.QtWidgets import QApplication, QHBoxLayout, QWidget
import pyqtgraph, vispy.app
application, window = QApplication([]), QWidget()
layout = QHBoxLayout(window)
layout.addWidget(pyqtgraph.PlotWidget())
canvas = vispy.app.Canvas(app="pyside6")
layout.addWidget(canvas.native)
window.resize(1366, 768)
window.show()
"""
OUR_WINDOW = """
import reachlab.cli
from reachlab.ui.app import create_application, open_window
application, window = create_application(), open_window()
window.start_engine = lambda take_over: None
"""
PAIRS = {
    "reachlab --help": (["-m", "reachlab", "--help"], "importing numpy", ["-c", "import numpy"]),
    "The window": (
        ["-c", OUR_WINDOW + PAINTED],
        "an empty PySide6, pyqtgraph and vispy window",
        ["-c", EMPTY_WINDOW + PAINTED],
    ),
}


def seconds(arguments):
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as home:
        os.environ["REACHLAB_HOME"] = home
        # An installed program has its bytecode. The first round, which does not count, writes it.
        os.environ["PYTHONPYCACHEPREFIX"] = home
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        for name, (ours, peer, theirs) in PAIRS.items():
            times = [(seconds(ours), seconds(theirs)) for _ in range(REPEATS + 1)][1:]
            own, bare = map(statistics.median, zip(*times, strict=True))
            print(f"{name}: {own:.2f} s, {own / bare:.2f} times {peer} ({bare:.2f} s)")
