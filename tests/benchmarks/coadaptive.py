"""The built-in co-adaptive protocol on the simulated participant."""

import tempfile
import time
from pathlib import Path

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.paradigms.coadaptive.phases import since_training
from reachlab.analysis.paradigms.coadaptive.updating import update
from reachlab.analysis.review.progress import silent
from reachlab.analysis.session import review_session
from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.headless import run_headless
from reachlab.storage.session import read_record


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
    with tempfile.TemporaryDirectory() as study:
        for difficulty in (0.2, 1):
            simulated(Path(study), difficulty)
