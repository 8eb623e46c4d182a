"""How often are the electrodes of ordinary public recordings called fair or bad?"""

from collections import Counter

from reachlab.signals.quality.verdicts import judge
from tests.conftest import DATA
from tests.signals.test_quality_real import windows

RECORDINGS = ("imagery/*.edf", "eyes/*.set", "reaches/*_raw.fif", "ssvep/*/*_raw.fif")


def main():
    counts = Counter()
    for path in (path for pattern in RECORDINGS for path in sorted(DATA.glob(pattern))):
        info, stretches = windows(path)
        counts.update(verdict.status for each in stretches for verdict in judge(info, each))
    if not counts:
        print("Skipped: the public recordings are absent; set REACHLAB_TEST_DATA to their folder.")
        return
    print(f"{counts.total():,} verdicts, on the first minute of each recording, 10 s at a time")
    for status in ("bad", "fair"):
        print(f"{status}: {counts[status] / counts.total():.1%}")
