"""The rows of a run's events.tsv: its markers, its trials and its gaps."""

from collections.abc import Iterator, Mapping

from reachlab.analysis.bids.brainvision import Samples
from reachlab.analysis.bids.tables import Row
from reachlab.protocols.directions import WORDS
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.storage.recording import Recording
from reachlab.storage.run_reader import StoredRun
from reachlab.tasks.trial import Trial

COLUMNS = ("onset", "duration", "trial_type", "sample")
_NOT_NOTED = (*COLUMNS, "name", "step")


def event_rows(
    recording: Recording, samples: Samples, run: StoredRun | None, excluded: Mapping[int, str]
) -> list[Row]:
    """In order of time. `excluded` gives a reason, which may be empty, by a trial's number."""
    sfreq = recording.info.sfreq
    # Our own events know their sample. Others, as from a trigger channel, are placed by time.
    logged = run.events if run else ()
    rows = [_row(event["name"], event["sample"], event.get("duration", 0.0)) for event in logged]
    own = {row["trial_type"] for row in rows}
    rows += [
        _row(event.name, round(event.onset * sfreq), event.duration)
        for event in recording.annotations
        if event.name not in own
    ]
    rows += [
        _row("BAD_gap", sample) | {"missing_seconds": round(seconds, 6)}
        for sample, seconds in samples.gaps.items()
    ]
    if run is not None:
        moves = {row["sample"]: row for row in rows if row["trial_type"].startswith("move/")}
        ticks = tick_samples(0, samples.count, sfreq).tolist()
        for start, details in _trials(run, excluded):
            if start >= len(ticks):
                continue
            if ticks[start] not in moves:
                name = "trial" if run.is_reach_run else f"trial/{details['target']}"
                rows.append(moves.setdefault(ticks[start], _row(name, ticks[start])))
            moves[ticks[start]].update(details)
    inside = [row for row in rows if 0 <= row["sample"] < samples.count]
    for row in inside:
        row["onset"] = row["sample"] / sfreq
        row["duration"] = min(row["duration"], (samples.count - row["sample"]) / sfreq)
    return sorted(inside, key=lambda row: row["sample"])


def _row(name: str, sample: int, duration: float = 0.0) -> Row:
    return {"duration": duration, "trial_type": name, "sample": sample}


def _trials(run: StoredRun, excluded: Mapping[int, str]) -> Iterator[tuple[int, Row]]:
    """Every finished movement, also one that was shown or done again, by its first tick."""
    numbers = {trial.start: number for number, trial in enumerate(run.trials, 1)}
    has_goal = run.is_reach_run or any(trial.reached for trial in run.trials)
    for event in run.named("trial-end"):
        trial = Trial(**event["trial"])
        number = numbers.get(trial.start)
        noted = {
            name: value
            for name, value in event.items()
            if name not in _NOT_NOTED and isinstance(value, str | float | int)
        }
        yield (
            trial.start,
            {
                "duration": (trial.stop - trial.start) / TICK_RATE,
                "trial": number,
                "arm": trial.arm,
                # A spreadsheet would take a bare "+x" for a formula.
                "target": WORDS.get(trial.target, trial.target),
                "phase": trial.phase,
                "shown": trial.shown,
                "feedback": trial.feedback,
                "reached": trial.reached if trial.feedback and has_goal else None,
                "scored": number is not None and number not in excluded,
                "excluded": number in excluded,
                "exclusion_reason": excluded.get(number or 0),
                **noted,
            },
        )
