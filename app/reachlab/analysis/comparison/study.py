"""A comparison from start to end. Each result is kept in its session as soon as it is known."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from reachlab.analysis.comparison.sharing import share
from reachlab.analysis.comparison.statistics import Difference, differences
from reachlab.analysis.comparison.trying import Attempt, Job
from reachlab.analysis.review.cache import fingerprint, keep, recall
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.scope import participants_in, scope_of, sessions_in
from reachlab.decoders.base import Progress
from reachlab.decoders.registry import check_method, method_version
from reachlab.errors import InputError
from reachlab.storage.withdrawal import is_withdrawn, refuse_withdrawn


def session_name(folder: Path) -> str:
    return f"{folder.parent.name}/{folder.name}"


@dataclass(frozen=True)
class Group:
    """The sessions of one task, whose figures can be set against each other."""

    task: str
    attempts: dict[str, dict[Path, Attempt]]
    """By method, then by session."""

    @property
    def example(self) -> Attempt:
        return next(each for own in self.attempts.values() for each in own.values())

    @cached_property
    def values(self) -> dict[str, dict[Path, float]]:
        return {
            method: {folder: each.value for folder, each in own.items() if each.value is not None}
            for method, own in self.attempts.items()
        }

    @cached_property
    def differences(self) -> list[Difference]:
        return differences(self.values)


@dataclass(frozen=True)
class Comparison:
    folder: Path
    methods: tuple[str, ...]
    attempts: dict[Job, Attempt]
    """In the order of sessions, then of methods."""
    reused: int
    """How many had been worked out before."""

    @cached_property
    def simulated(self) -> bool:
        return all(each.simulated for each in self.attempts.values() if each.value is not None)

    @cached_property
    def groups(self) -> list[Group]:
        """A try-out on the simulator counts only in a study that has nothing else."""
        tasks: dict[str, dict[str, dict[Path, Attempt]]] = {}
        for job, each in self.attempts.items():
            if each.value is not None and each.simulated == self.simulated:
                methods = tasks.setdefault(each.task, {method: {} for method in self.methods})
                methods[job.method][job.folder] = each
        return [
            Group(task, {method: own for method, own in methods.items() if own})
            for task, methods in tasks.items()
        ]

    @property
    def left_out(self) -> list[str]:
        """Each session that some method has no figure for, with the reason."""
        reasons: dict[tuple[Path, str], list[str]] = {}
        for job, each in self.attempts.items():
            reason = each.problem
            if each.value is None and not reason:
                reason = f"The method is not for the task {each.task}."
            elif each.value is not None and each.simulated != self.simulated:
                reason = "It is simulated, and others are not."
            if reason:
                reasons.setdefault((job.folder, reason), []).append(job.method)
        return [
            f"{session_name(folder)} is left out for {', '.join(methods)}. {reason}"
            for (folder, reason), methods in reasons.items()
        ]

    @property
    def warnings(self) -> list[str]:
        """Each names its decoders, unless it holds for them all."""
        said: dict[tuple[Path, str], list[str]] = {}
        for job, each in self.attempts.items():
            for warning in each.warnings:
                said.setdefault((job.folder, warning), []).append(job.method)
        return [
            ", ".join([session_name(folder), *methods * (len(methods) < len(self.methods))])
            + f": {warning}"
            for (folder, warning), methods in said.items()
        ]

    def rows(self) -> list[dict[str, Any]]:
        fields = ("task", "measure", "value", "chance", "p", "trials", "simulated", "problem")
        return [
            {"participant": job.folder.parent.name, "session": job.folder.name}
            | {"method": job.method, **{name: getattr(each, name) for name in fields}}
            for job, each in self.attempts.items()
        ]

    def summary(self) -> dict[str, Any]:
        return {
            "study": self.folder,
            "methods": self.methods,
            "simulated": self.simulated,
            "results": self.rows(),
            "comparisons": [
                {"task": group.task, **asdict(difference)}
                for group in self.groups
                for difference in group.differences
            ],
            "left_out": self.left_out,
            "warnings": self.warnings,
            "reused": self.reused,
        }


def compare(
    folder: Path,
    methods: Sequence[str],
    progress: Progress = silent,
    online_too: bool = False,
    cores: int | None = None,
    cluster: str = "",
) -> Comparison:
    names = tuple(dict.fromkeys(map(check_method, methods)))
    if len(names) < 2:
        raise InputError("Name two or more decoders, as in --method adaptive --method bandpower.")
    folder = folder.resolve()
    keys = {session: fingerprint([session]) for session in _sessions(folder)}
    jobs = [Job(session, method, online_too) for session in keys for method in names]
    versions = {method: method_version(method) for method in names}

    def entry(job: Job) -> tuple[Path, str, str]:
        name = f"compare-{job.method}" + "-all" * job.online_too
        return job.folder, name, f"{keys[job.folder]} {versions[job.method]}"

    done = {job: known for job in jobs if (known := recall(*entry(job), Attempt))}
    reused = len(done)
    progress(reused / len(jobs), f"{reused} of {len(jobs)} were done before" * bool(reused))
    for job, outcome in share([job for job in jobs if job not in done], cores, cluster):
        done[job] = outcome
        # A failure may have had a passing cause, so it is tried again next time.
        if not outcome.problem:
            keep(*entry(job), Attempt, outcome)
        doing = f"{len(done)} of {len(jobs)}: {session_name(job.folder)}, {job.method}"
        progress(len(done) / len(jobs), doing)
    comparison = Comparison(folder, names, {job: done[job] for job in jobs}, reused)
    if not comparison.groups:
        raise InputError(f"No session could be analysed. {comparison.left_out[0]}")
    return comparison


def _sessions(folder: Path) -> list[Path]:
    refuse_withdrawn(folder)
    scope = scope_of(folder)
    if scope == "session":
        return [folder]
    people = [folder] if scope == "participant" else participants_in(folder)
    found = [s for person in people if not is_withdrawn(person) for s in sessions_in(person)]
    if not found:
        raise InputError(f"{folder} has no session. Record or import some first.")
    return found
