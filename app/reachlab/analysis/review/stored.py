"""A session as its files hold it. What is damaged is named, and everything else is read."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from reachlab.errors import InputError
from reachlab.protocols.checking import resolve
from reachlab.protocols.directions import DIRECTIONS
from reachlab.protocols.loading import parse_protocol
from reachlab.protocols.parts import EYES
from reachlab.protocols.schema import TASK_SETTINGS, Protocol
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.exclusions import excluded_trials
from reachlab.storage.formats import open_recording
from reachlab.storage.formats.xdf_index import read_index
from reachlab.storage.run_reader import StoredRun, read_run
from reachlab.storage.session import (
    PROTOCOL,
    RECORD,
    MontageRecord,
    RunRecord,
    SessionRecord,
    read_record,
)
from reachlab.text import read_text

IMPORTED = "imported"
"""The protocol's name in a session that was made from other programs' recordings."""

_UNKNOWN = "unknown"
_IN_FIRST_EVENT = ("position", "mode", "assistance", "sham")
_LARGEST_VALUE = 1e100


@dataclass(frozen=True)
class SessionRun:
    number: int
    """From 1, as in its file's name."""
    record: RunRecord
    stored: StoredRun | None
    """None if the file cannot be used."""
    problem: str

    @property
    def kind(self) -> str:
        """`offline`, `assisted`, `direct` or `sham`."""
        return "sham" if self.record.sham else self.record.mode

    @property
    def scored(self) -> bool:
        return self.has_trials and self.record.kind != EYES

    @property
    def has_trials(self) -> bool:
        return self.record.counts and self.stored is not None and bool(self.stored.trials)


class StoredSession:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.problems: list[str] = []
        try:
            self.record = read_record(folder)
        except InputError as error:
            # A record that is there and parses was refused for being too new, not for damage.
            too_new = error.__cause__ is None and (folder / RECORD).is_file()
            rebuilt = None if too_new else _rebuild_record(folder)
            if rebuilt is None:
                raise
            self.record = rebuilt
            self.problems.append(
                f"{RECORD} is missing or damaged, so the runs were read from their own files, "
                "without the session's date, seed, notes and electrode checks."
            )
        self.protocol = self._read_protocol()
        if self.record.method == _UNKNOWN:
            self.record.method = self.protocol.decoder.method if self.protocol else "adaptive"

    @property
    def task(self) -> str:
        return self.protocol.task if self.protocol else self.record.task

    @property
    def has_own_review(self) -> bool:
        """Whether its paradigm is one of those in `analysis.paradigms`."""
        return self.task in TASK_SETTINGS

    @property
    def head_model(self) -> Path | None:
        written = self.protocol.head_model if self.protocol else ""
        return resolve(Path(self.record.protocol_folder), written) if written else None

    @cached_property
    def runs(self) -> list[SessionRun]:
        return [self.run(number) for number in range(1, len(self.record.runs) + 1)]

    @property
    def eye_runs(self) -> tuple[Path, ...]:
        """Those from which the eye correction can be learnt."""
        runs = (run.record for run in self.runs if run.has_trials and run.record.kind == EYES)
        return tuple(self.folder / run.file for run in runs)

    def run(self, number: int) -> SessionRun:
        """Read one run alone."""
        if not 1 <= number <= len(self.record.runs):
            raise InputError(
                f"{self.folder} has no run {number}. It has {len(self.record.runs)}; choose one."
            )
        record = self.record.runs[number - 1]
        return SessionRun(number, record, *self._read_run(record))

    def excluded(self, run: SessionRun) -> dict[int, str]:
        """A reviewer's reason, by the trial's number from 1. A damaged log excludes nothing, and
        the session's concerns say so."""
        try:
            reasons = excluded_trials(self.folder)
        except InputError:
            return {}
        return {number: why for (file, number), why in reasons.items() if file == run.record.file}

    def excluded_starts(self) -> frozenset[tuple[str, int]]:
        """The excluded trials, by their run's file and their first tick."""
        return frozenset(
            (run.record.file, trial.start)
            for run in self.runs
            if run.stored and (excluded := self.excluded(run))
            for number, trial in enumerate(run.stored.trials, 1)
            if number in excluded
        )

    def damaged_decoders(self) -> list[str]:
        problems = []
        for entry in self.record.decoders:
            try:
                load_decoder(self.folder / entry.file)
            except InputError:
                problems.append(f"{entry.file} is missing or damaged. No figure here needs it.")
        return problems

    def _read_protocol(self) -> Protocol | None:
        if self.record.protocol == IMPORTED and not (self.folder / PROTOCOL).exists():
            return None
        try:
            return parse_protocol(read_text(self.folder / PROTOCOL), PROTOCOL)
        except InputError:
            self.problems.append(
                f"{PROTOCOL} is missing or damaged, so chance cannot allow for trials that "
                "stopped at their target, and may be too low."
            )
            return None

    def _read_run(self, record: RunRecord) -> tuple[StoredRun | None, str]:
        path = self.folder / record.file
        try:
            index = read_index(path)
            # Past a lost stretch, ticks no longer line up with the trials.
            if index.is_damaged or not _makes_sense(stored := read_run(path)):
                return None, f"{record.file} is damaged, and is not scored."
        except (OSError, ValueError):
            return None, f"{record.file} is missing or damaged."
        except InputError:
            if record.state == "stopped" and not record.trials and not index.is_cut:
                return None, ""
            return None, f"{record.file} ends before its run began."
        # In a session that is still open, the last file goes on taking in the rest.
        resting = record is self.record.runs[-1] and not self.record.ended
        if index.is_cut and not (resting and stored.named("run-end")):
            return stored, (
                f"{record.file} was cut short, or is still being recorded; it holds "
                f"{len(stored.trials)} whole trials."
            )
        return stored, ""


def _makes_sense(run: StoredRun) -> bool:
    """Damage inside an event or a number leaves the file's structure whole."""
    try:
        sound = run.events[0].keys() >= {*_IN_FIRST_EVENT, "constant_speed"}
        sound &= run.seconds >= 0 and run.montage is not None
        for trial in run.trials:
            sound &= 0 <= trial.start < trial.stop and trial.target in trial.choices
            if run.events[0].get("task") not in TASK_SETTINGS and not run.is_eye_run:
                sound &= trial.arm in run.arms and DIRECTIONS.keys() >= set(trial.choices)
        values = [run.target, run.displayed, *[run.predicted[: run.end_tick]] * run.has_decoder]
        return sound and all((np.abs(each) < _LARGEST_VALUE).all() for each in values)
    except (LookupError, TypeError, ValueError):
        return False


def _rebuild_record(folder: Path) -> SessionRecord | None:
    """Each run's first event says what it was. None if no run can be read."""
    runs, last = [], None
    for path in sorted(folder.glob("run-*.xdf"), key=lambda path: path.name.split("_")[0].zfill(9)):
        try:
            stored, info = read_run(path), open_recording(path).info
        except InputError:
            stored = None
        if stored is None or not _makes_sense(stored):
            runs.append(RunRecord(file=path.name, position=-1, mode=_UNKNOWN, assistance=0))
            continue
        last = stored, info
        said = {key: stored.events[0][key] for key in _IN_FIRST_EVENT}
        said["kind"] = stored.events[0].get("kind", "")
        ends = stored.named("run-end")
        state = "running" if not ends else "done" if ends[0]["completed"] else "stopped"
        runs.append(RunRecord.model_validate({"file": path.name, "state": state, **said}))
        for earlier in runs[:-1]:
            earlier.repeated |= earlier.position == runs[-1].position
    if last is None:
        return None
    stored, info = last
    return SessionRecord(
        software_version=_UNKNOWN,
        participant=folder.parent.name.removeprefix("sub-"),
        protocol=IMPORTED if "original" in stored.events[0] else _UNKNOWN,
        task=stored.events[0].get("task", "reach"),
        method=_UNKNOWN,
        arms=stored.arms,
        source=_UNKNOWN,
        simulated=info.simulated,
        seed=0,
        started="",
        ended=_UNKNOWN,
        montage=MontageRecord(sfreq=info.sfreq, channels=info.channels, settings=stored.montage),
        runs=runs,
    )
