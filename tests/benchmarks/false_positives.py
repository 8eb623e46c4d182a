"""How often is a simulated participant whose EEG has nothing to do with the task called above
chance? Whole sessions go through the real engine and the real review."""

import shutil
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from scipy import stats

from reachlab.analysis.accuracy import score
from reachlab.analysis.review.held_out import held_out
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.trials import by_kind, outcomes_of, reviewed_trials
from reachlab.analysis.session import review_session
from tests.review.sessions import record_session

SESSIONS_A_HEAD = 20
METHODS = ("bandpower", "adaptive")


def calls(folder):
    """Whether each way of testing calls this session above chance."""
    result = review_session(folder, thorough=True)
    session = StoredSession(folder)
    found = {"session: any kind of run": any(s.above_chance for s in result.by_mode.values())}
    for kind, trials in by_kind(reviewed_trials(session, held_out(session, silent))).items():
        plain = score([replace(o, early_stop=None) for o in outcomes_of(trials)], result.seed)
        found[f"{kind}, tested alone"] = result.by_mode[kind].p < 0.05
        found[f"{kind}, its peak"] = result.by_mode[kind].peak_p < 0.05
        found[f"{kind}, plain permutation"] = plain.p < 0.05
    return found


def null_sessions(method, count, study):
    """A person's first session calibrates the decoder that steers in their others. The offline
    runs of every session are cross-validated anew."""
    for seed in range(count):
        head, visit = divmod(seed, SESSIONS_A_HEAD)
        if not visit:
            decoder = None
        simulator = f"difficulty=1,head={head}"
        folder = record_session(study, method, seed, simulator, method, decoder)
        yield calls(folder)
        if decoder is None:
            decoder = folder / "decoder-01.npz"
        else:
            shutil.rmtree(folder)


def main(sessions=80):
    print(
        f"Simulated, no tuning, {sessions} sessions a decoder: called above chance (95% interval)"
    )
    for method in METHODS:
        counts = Counter()
        with tempfile.TemporaryDirectory() as scratch:
            for found in null_sessions(method, sessions, Path(scratch, "study")):
                counts.update(found)
        for name, count in counts.items():
            low, high = stats.binomtest(int(count), sessions).proportion_ci(method="wilson")
            print(f"{method:10} {name:30} {count:3} ({low:.0%} to {high:.0%})")
