"""The runs in which the decoder showed its direction, against the tracked hand."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.kinematics.blocks import Compared
from reachlab.analysis.kinematics.correlation import Pair, correlate
from reachlab.analysis.kinematics.eyes import Span, eye_traces, from_eyes
from reachlab.analysis.paradigms.circles.reading import tracked_runs
from reachlab.analysis.review.stored import StoredSession
from reachlab.protocols.tasks.circles import MOVE


@dataclass(frozen=True)
class Live:
    compared: Compared
    by_run: dict[int, Compared]


def score_live(session: StoredSession, eye_names: tuple[str, ...]) -> Live | None:
    """None if no such run has a circling trial."""
    runs = tracked_runs(session, "direct")
    measured = [run.hand_velocity[:, :2] for run in runs.values()]
    spans: list[Span] = []
    pairs = []
    for index, (number, run) in enumerate(runs.items()):
        stored = session.runs[number - 1].stored
        for trial in run.trials:
            if stored is not None and trial.target == MOVE:
                spans.append(Span(index, trial.start, trial.stop, fold=len(spans) % 6))
                decoded = stored.predicted[trial.start : trial.stop, 0, :2]
                pairs.append(Pair(decoded, spans[-1].of(measured), index))
    if not any(np.isfinite(pair.predicted + pair.measured).any() for pair in pairs):
        return None
    seed, eye_pairs = session.record.seed, []
    everywhere = all({*eye_names} <= {*run.recording.info.names} for run in runs.values())
    if eye_names and everywhere and len(spans) > 1:
        traces = [eye_traces(run, eye_names) for run in runs.values()]
        eye_pairs = from_eyes(traces, measured, spans)

    def compare(indices: Collection[int]) -> Compared:
        own, eyes = ([p for p in each if p.group in indices] for each in (pairs, eye_pairs))
        result = correlate(own, seed, cross_validated=False, shifted=True)
        return result, correlate(eyes, seed, shifted=True) if eyes else None

    numbers, tried = list(runs), sorted({span.run for span in spans})
    return Live(compare(tried), {numbers[index]: compare([index]) for index in tried})
