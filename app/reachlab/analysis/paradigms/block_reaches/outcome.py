"""A stored session's comparison, cleaned as the experimenter confirmed, and then kept."""

from dataclasses import dataclass, field, replace

import numpy as np

from reachlab.analysis.ica.confirmed import SWITCHED_OFF, confirmed_cleaning
from reachlab.analysis.kinematics.stored import (
    kept_outcome,
    movement_runs,
    request_for,
    without_excluded,
)
from reachlab.analysis.paradigms.block_reaches.calibration import centre_channels, prepare_blocks
from reachlab.analysis.paradigms.block_reaches.comparison import KindResult, compare
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.arrays import Floats, Vector
from reachlab.decoders.base import Progress
from reachlab.protocols.tasks.block_reaches import EXECUTED, IMAGINED, BlockReaches
from reachlab.signals.setup.positions import placed

_TOO_FEW = "It takes an executed run with at least three cycles to each of two targets."


@dataclass(frozen=True)
class Outcome:
    kinds: dict[str, KindResult] = field(default_factory=dict)
    problem: str = ""
    """Why there are no `kinds`."""
    numbers: tuple[int, ...] = ()
    """The session's number of each run that `kinds` count."""
    channels: tuple[str, ...] = ()
    places: dict[str, Vector] = field(default_factory=dict)
    cleaning: str = ""
    concerns: tuple[str, ...] = ()

    def by_fold(self, kind: str, model: str) -> Floats:
        """(n_folds, n_channels, n_bands): every channel's held-out r on its own."""
        return np.stack([band.by_channel for band in self.kinds[kind].models[model].bands], axis=-1)


def outcome_of(session: StoredSession, progress: Progress) -> Outcome:
    return kept_outcome(
        session, Outcome, lambda: _work_out(session, progress), lambda why: Outcome(problem=why)
    )


def _work_out(session: StoredSession, progress: Progress) -> Outcome:
    runs = movement_runs(session)
    while runs and runs[0].record.kind != EXECUTED:
        del runs[0]
    if not runs:
        return Outcome(problem=_TOO_FEW)
    settings = session.protocol.block_reaches if session.protocol else BlockReaches()
    progress(0.0, "Cleaning the EEG")
    prepared = prepare_blocks(request_for(session, runs, "bandpower"), settings)
    kept = without_excluded(session, prepared.runs)
    if not kept:
        return Outcome(problem=_TOO_FEW)
    prepared, on_ica = (
        replace(prepared, runs=kept, channels=centre_channels(prepared)),
        SWITCHED_OFF,
    )
    if settings.ica:
        ica, on_ica = confirmed_cleaning(session, kept, prepared.electrodes)
        prepared = replace(prepared, cleaning=ica)
    kinds, derivation = compare(prepared, progress), prepared.data.derivation
    numbers = {run.record.file: run.number for run in runs}
    cleaning = (
        f"{len(prepared.channels)} channels, with the "
        f"{derivation.scheme if derivation else 'average'} reference. {on_ica} "
        f"{prepared.rejected} of {prepared.rejected + len(prepared.spans)} cycles went beyond "
        f"{settings.reject_microvolts:g} µV and were rejected."
    )
    return Outcome(
        kinds,
        "" if kinds else _TOO_FEW,
        tuple(numbers[run.recording.path.name] for run in prepared.runs),
        prepared.channels,
        placed(prepared.electrodes.info.pick(prepared.channels).channels),
        cleaning.replace("laplacian", "small Laplacian"),
        (*prepared.warnings, *_moved_in_imagined(runs)),
    )


def _moved_in_imagined(runs: list[SessionRun]) -> list[str]:
    moved = sum(
        bool(event.get("hand_moved"))
        for run in runs
        if run.stored and run.record.kind == IMAGINED
        for event in run.stored.trial_events
    )
    return [f"The hand moved in {moved} imagined cycles, so they were not only imagined."][:moved]
