"""A stored session's comparison, cleaned as the experimenter confirmed, and then kept."""

from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.ica.removal import find_removal, noted_removal
from reachlab.analysis.kinematics.preparation import Prepared
from reachlab.analysis.paradigms.block_reaches.calibration import centre_channels, prepare_blocks
from reachlab.analysis.paradigms.block_reaches.comparison import KindResult, compare
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.arrays import Floats, Vector
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.protocols.tasks.block_reaches import EXECUTED, IMAGINED, BlockReaches
from reachlab.signals.positions import placed
from reachlab.storage.decoder_file import load_decoder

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
    def work_out() -> Outcome:
        try:
            with threadpool_limits(1):
                return _work_out(session, progress)
        except InputError as error:
            return Outcome(problem=str(error))

    return cached(session.folder, "block-reaches", fingerprint([session.folder]), Outcome, work_out)


def _work_out(session: StoredSession, progress: Progress) -> Outcome:
    runs = [run for run in session.runs if run.scored and run.record.kind != EYES]
    while runs and runs[0].record.kind != EXECUTED:
        del runs[0]
    if not runs:
        return Outcome(problem=_TOO_FEW)
    settings = session.protocol.block_reaches if session.protocol else BlockReaches()
    eye_runs = [run for run in session.runs if run.scored and run.record.kind == EYES]
    request = CalibrationRequest(
        tuple(session.folder / run.record.file for run in runs),
        "bandpower",
        montage=session.record.montage.settings,
        seed=session.record.seed,
        last_is_open=True,
        eye_runs=tuple(session.folder / run.record.file for run in eye_runs),
    )
    progress(0.0, "Cleaning the EEG")
    prepared, on_ica = prepare_blocks(request, settings), "ICA was turned off."
    prepared = replace(prepared, channels=centre_channels(prepared))
    if settings.ica:
        prepared, on_ica = _with_ica(session, prepared)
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


def _with_ica(session: StoredSession, prepared: Prepared) -> tuple[Prepared, str]:
    entry, good = session.record.last_decoder, prepared.electrodes
    try:
        noted = (
            entry and not entry.origin and noted_removal(load_decoder(session.folder / entry.file))
        )
    except InputError:
        noted = None
    if noted and set(noted[0][0]) <= {*good.measured("eeg"), *good.measured("eog")}:
        return replace(prepared, cleaning=noted[0]), f"{noted[1]} They are the accepted decoder's."
    removal = find_removal(prepared.runs, good, prepared.request.seed, {})
    said = f"{removal.sentence} Nobody has confirmed them."
    return replace(prepared, cleaning=removal.cleaning), said


def _moved_in_imagined(runs: list[SessionRun]) -> list[str]:
    moved = sum(
        bool(event.get("hand_moved"))
        for run in runs
        if run.stored and run.record.kind == IMAGINED
        for event in run.stored.trial_events
    )
    return [f"The hand moved in {moved} imagined cycles, so they were not only imagined."][:moved]
