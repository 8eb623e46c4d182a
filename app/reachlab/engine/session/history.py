"""What a session takes over from earlier ones: a decoder, or a run to replay as sham feedback."""

from collections import Counter
from pathlib import Path

from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.protocols.timeline import Step
from reachlab.storage.run_reader import read_run
from reachlab.storage.session import SessionRecord, earlier_records


def last_decoder(study: Path, pseudonym: str, simulated: bool, task: str) -> Path | None:
    """A simulated session's decoder is never handed on to a person, nor the other way round."""
    for folder, record in earlier_records(study, pseudonym):
        same_task = record.task == task or {record.task, task} == {"reach", "free"}
        if same_task and record.simulated == simulated and record.last_decoder is not None:
            return folder / record.last_decoder.file
    return None


def last_real_run(sessions: list[tuple[Path, SessionRecord]]) -> Path | None:
    """The latest whole online run that was not sham itself; `sessions` are newest first."""
    for folder, record in sessions:
        for run in reversed(record.runs) if record.task == "reach" else ():
            if (
                run.counts
                and run.mode != "offline"
                and run.state == "done"
                and run.trials
                and not run.sham
            ):
                return folder / run.file
    return None


class ShamFeedback:
    """Another run's decoder output, each movement taken from one to the same target."""

    def __init__(self, path: Path, steps: list[Step]) -> None:
        run = read_run(path)
        self._movements: dict[tuple[str, str, str], list[Floats]] = {}
        for trial in run.trials if run.has_decoder else ():
            key = (trial.arm, trial.target, trial.phase)
            self._movements.setdefault(key, []).append(run.steering(trial))
        self._used: Counter[tuple[str, str, str]] = Counter()
        for step in steps:
            if step.kind == "move" and (step.arm, step.target, step.phase) not in self._movements:
                raise InputError(
                    f"{path.name} cannot be the sham feedback: it has no decoded movement "
                    f"{step.phase} for {step.arm}:{step.target}. Set 'sham' to a whole online run "
                    "with the same arms and targets."
                )

    def __call__(self, step: Step) -> Floats:
        key = (step.arm, step.target, step.phase)
        self._used[key] += 1
        return self._movements[key][(self._used[key] - 1) % len(self._movements[key])]
