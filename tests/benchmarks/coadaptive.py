"""`csp-svm` on the Graz recording, and the built-in protocol on the simulated participant."""

import tempfile
import time
from pathlib import Path

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.paradigms.coadaptive.phases import since_training
from reachlab.analysis.paradigms.coadaptive.updating import update
from reachlab.analysis.review.progress import silent
from reachlab.analysis.session import review_session
from reachlab.engine.commands import BeginSession
from reachlab.engine.headless import run_headless
from reachlab.storage.session import read_record
from tests.conftest import DATA


def graz():
    files, events = (DATA / "formats" / "graz-left-right.gdf",), {"769": "left", "770": "right"}
    for window in ((0.5, 2.5), (0.5, 4), (0, 5), (1, 5)):
        score = calibrate(CalibrationRequest(files, "csp-svm", events, window))[1].score
        print(f"Graz, {window[0]} to {window[1]} s: {score.accuracy:.1%} of {score.trials} trials")


def simulated(study, difficulty):
    request = BeginSession(study, "P1", "coadaptive", seed=1)
    folder = run_headless(request, f"sim:channels=16,rate=128,difficulty={difficulty}", fast=True)
    runs = read_record(folder).runs
    print(f"Simulated, difficulty {difficulty}: {''.join(run.kind[0].upper() for run in runs)}")
    for finding in review_session(folder).findings:
        print(f"  {finding.title}: {finding.sentence}")
    used = tuple(folder / run.file for run in since_training(runs) if run.kind != "control")
    began = time.process_time()
    update(CalibrationRequest(used, "csp-svm"), silent)
    print(f"  An update from {len(used)} runs: {time.process_time() - began:.1f} s of CPU")


def main():
    graz()
    with tempfile.TemporaryDirectory() as study:
        for difficulty in (0.2, 1):
            simulated(Path(study), difficulty)
