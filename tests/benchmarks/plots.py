"""The live plots against one plain pyqtgraph curve per channel, and beside the participant's view.

Frames are counted against processor time, so that other programs on the computer matter little.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from statistics import median

import numpy as np

from installer.launcher.screen import virtual_screen
from reachlab.paths import RESOURCES
from reachlab.stage.qt import prepare_qt

CHANNELS, SFREQ, SIZE = 64, 1000, (1200, 700)
FRAME_SECONDS, FRAMES, ROUNDS = 0.05, 12, 5


def eeg(sfreq):
    """Twenty seconds of noise in the band that the engine sends for display, 15 µV strong."""
    from scipy import signal

    noise = np.random.default_rng(0).normal(size=(20 * sfreq, CHANNELS))
    band = signal.sosfilt(signal.butter(2, (1, 40), "bandpass", fs=sfreq, output="sos"), noise, 0)
    return (15 * band / band.std()).astype(np.float32)


def plain(sfreq, size):
    """Gives a widget, and a function that draws it up to a sample."""
    import pyqtgraph as pg

    widget, samples = pg.PlotWidget(), eeg(sfreq) / 100 - np.arange(CHANNELS, dtype=np.float32)
    widget.setRange(xRange=(-10, 0), yRange=(-CHANNELS, 1), padding=0)
    widget.resize(*size)
    curves = [widget.plot(pen=pg.mkPen("w", width=1)) for _ in range(CHANNELS)]
    seconds, rows = np.arange(-10 * sfreq, 0) / sfreq, np.ascontiguousarray(samples.T)

    def draw(stop):
        for curve, values in zip(curves, rows, strict=True):
            curve.setData(seconds, values[stop - 10 * sfreq : stop])

    return widget, draw


def ours(sfreq, size, with_paths=False):
    from reachlab.engine.clients.updates import Samples, Trajectories
    from reachlab.signals.stream import Channel, StreamInfo
    from reachlab.ui.widgets.signal_plots import SignalPlots

    plots, samples = SignalPlots(), eeg(sfreq)
    plots.set_stream(StreamInfo("", sfreq, tuple(Channel(f"E{n}") for n in range(CHANNELS))))
    plots.set_arms(("left", "right"))
    plots.eeg.all_channels.setChecked(True)
    ticks = np.arange(400) / 40
    path = 0.18 * np.sin(ticks[:, None, None] + np.arange(6).reshape(2, 3))
    widget = plots if with_paths else plots.eeg
    widget.setParent(None)
    widget.resize(*size)

    def draw(stop):
        first = plots.trace.count if plots.trace.count <= stop else 0
        plots.trace.add(Samples(first, samples[first:stop]))
        if with_paths:
            paths = (path, -path, path / 2, path * np.nan)
            plots.movement.add(Trajectories(plots.trace.now - 10 + ticks, *paths))
            plots.draw(())
        else:
            plots.eeg.draw(plots.trace, ())

    return widget, draw


def frame_ms(application, widget, draw, sfreq):
    from PySide6.QtTest import QTest

    widget.show()
    QTest.qWaitForWindowExposed(widget)
    costs = []
    for frame in range(FRAMES + 2):
        began = time.process_time()
        draw(round((10 + frame * FRAME_SECONDS) * sfreq))
        # One pass marks the scene as changed, and the next paints it.
        application.processEvents()
        application.processEvents()
        costs.append(1000 * (time.process_time() - began))
    widget.hide()
    return median(costs[2:])


def compare(application):
    half = (SIZE[0] // 2, SIZE[1] // 2)
    cases = {
        "Plain pyqtgraph curves": (plain(SFREQ, SIZE), SFREQ),
        "Reachlab's EEG plot": (ours(SFREQ, SIZE), SFREQ),
        "  with the 18 path curves": (ours(SFREQ, SIZE, with_paths=True), SFREQ),
        "  at 250 Hz": (ours(250, SIZE), 250),
        "  at 4,000 Hz": (ours(4000, SIZE), 4000),
        "  at a quarter of the pixels": (ours(SFREQ, half), SFREQ),
    }
    costs = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, (case, sfreq) in cases.items():
            costs[name].append(frame_ms(application, *case, sfreq))
    print(f"{CHANNELS} channels, all in view, 10 s at {SFREQ} Hz, {SIZE[0]} x {SIZE[1]} pixels")
    ratios = [median(costs["Plain pyqtgraph curves"]) / median(own) for own in costs.values()]
    for (name, own), ratio in zip(costs.items(), ratios, strict=True):
        print(f"{name:30} {median(own):6.1f} ms a frame {ratio:5.1f} times the plain frames")
    return min(ratios[1:3])


def beside_the_stage():
    """The real window, engine and stage; the timing check measures the participant's frames."""
    from reachlab.engine.clients.commands import CheckTiming, Connect
    from tests.ui.experimenter import Experimenter

    user = Experimenter()
    try:
        user.wait_for(lambda: user.engine.state == "ready")
        user.engine.send(Connect(f"sim:channels={CHANNELS},rate={SFREQ}", seed=0))
        user.wait_for(lambda: user.engine.verdicts and user.engine.status.stage_connected)
        user.window.run_page.plots.content.eeg.all_channels.setChecked(True)
        user.window.placement.show()
        print("\nThe participant's view, with the simulator at that size")
        for page, name in (("Participant", "Plots hidden"), ("Run", "Plots drawing")):
            user.click(page)
            began, worked = time.monotonic(), time.process_time()
            user.engine.send(CheckTiming())
            user.wait_for(lambda: user.engine.status.checking_timing)
            user.wait_for(lambda: not user.engine.status.checking_timing)
            share = (time.process_time() - worked) / (time.monotonic() - began)
            frames = next(m for m in user.engine.status.timing.measurements if m.name == "frames")
            print(
                f"{name:14} {frames.median_ms:5.1f} ms between its frames (99%: "
                f"{frames.p99_ms:.0f} ms); the experimenter's window takes {share:.0%} of a core"
            )
    finally:
        user.leave()


def measure():
    prepare_qt()
    from reachlab.ui.app import create_application

    with tempfile.TemporaryDirectory() as home:
        os.environ["REACHLAB_HOME"] = home
        os.environ["LSLAPICFG"] = str(RESOURCES / "lsl-loopback.cfg")
        ratio = compare(create_application())
        beside_the_stage()
    if ratio < 3:
        sys.exit(f"The plots draw only {ratio:.1f} times the plain frames; the aim is 3.")


def main():
    if os.environ.get("DISPLAY"):
        measure()
        return
    with virtual_screen() as screen:
        os.environ.update(screen)
        # Qt must have left before its screen does.
        worker = multiprocessing.get_context("spawn").Process(target=measure)
        worker.start()
        worker.join()
    sys.exit(worker.exitcode)


if __name__ == "__main__":
    main()
