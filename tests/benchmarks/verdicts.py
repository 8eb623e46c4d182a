"""What Review says of a simulated learner and non-learner, and of two real people."""

import tempfile
from pathlib import Path

from reachlab.analysis.importing import import_session
from reachlab.analysis.review.participant import review_participant
from reachlab.analysis.session import review_session
from tests.conftest import DATA
from tests.review.sessions import record_session

DIFFICULTIES = {"learner": (1, 0.9, 0.75, 0.6, 0.4, 0.2, 0), "non-learner": (1,) * 7}
DIRECT = '[[parts]]\nmode = "direct"\nruns = 1\nrepeats = 10\n'


def simulated(study):
    decoder = record_session(study, "first", 0, "difficulty=0.2") / "decoder-01.npz"
    for name, difficulties in DIFFICULTIES.items():
        for seed, difficulty in enumerate(difficulties):
            settings = f"difficulty={difficulty}"
            folder = record_session(study, name, seed, settings, decoder=decoder, parts=DIRECT)
        result = review_participant(folder.parent)
        print(f"Simulated {name}: {result.overall['direct'].sentence} {result.summary()['trend']}")


def real(study):
    for person in ("S007", "S009"):
        files = sorted((DATA / "imagery").glob(f"{person}*.edf"))
        for method in ("bandpower", "adaptive") if files else ():
            folder = import_session(study, person, files, {"T1": "-x", "T2": "+x"}, method=method)
            result = review_session(folder, thorough=True)
            eyes = f"Eyes alone: {result.controls['eyes'].accuracy:.0%}."
            print(f"{person}, {method}: {result.by_mode['offline'].sentence} {eyes}")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        simulated(Path(scratch, "study"))
        real(Path(scratch, "study"))
