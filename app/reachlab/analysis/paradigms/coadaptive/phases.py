"""Which runs of a session belong to its present attempt."""

from collections.abc import Sequence

from reachlab.protocols.tasks.coadaptive import TRAINING
from reachlab.storage.session import RunRecord


def since_training(runs: Sequence[RunRecord]) -> list[RunRecord]:
    """The last stretch of training, and what followed it. Starting over discards the rest."""
    kinds = [run.kind for run in runs]
    starts = [
        index
        for index, kind in enumerate(kinds)
        if kind == TRAINING and kinds[index - 1 : index] != [TRAINING]
    ]
    return list(runs[max(starts, default=0) :])
