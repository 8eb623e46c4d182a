"""Other programs' recordings as a session, so that Review, reports and export treat them as ours.

Each recording is written out as a run of our own. The originals are only read.
"""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest, assess
from reachlab.analysis.labelling import LabelledRun, Window, label_runs
from reachlab.analysis.review.held_out import MOST_FOLDS
from reachlab.analysis.review.progress import part_of, silent
from reachlab.analysis.review.stored import IMPORTED
from reachlab.decoders.base import Progress
from reachlab.decoders.csp import SENSORIMOTOR
from reachlab.decoders.registry import check_method
from reachlab.errors import InputError
from reachlab.files import replacing, write_atomically
from reachlab.protocols.methods import IMAGERY_METHODS, TRAJECTORY_METHODS
from reachlab.signals.quality.verdicts import LONGEST_SECONDS, Verdict, judge
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import StreamInfo
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.storage.decoder_file import save_decoder
from reachlab.storage.formats import open_recording
from reachlab.storage.participants import (
    Participant,
    check_pseudonym,
    list_participants,
    participant_folder,
    save_participant,
)
from reachlab.storage.recording import Recording
from reachlab.storage.run_writer import RunWriter
from reachlab.storage.session import (
    LOG,
    RECORD,
    DecoderRecord,
    MontageRecord,
    RunRecord,
    SessionRecord,
    make_session_folder,
    now,
)
from reachlab.storage.withdrawal import refuse_withdrawn

_DECODER = "decoder-01.npz"
_FEWEST_SENSORIMOTOR = 8


def import_session(
    study: Path,
    pseudonym: str,
    recordings: Sequence[Path],
    events: Mapping[str, str],
    window: Window | None = None,
    method: str = "adaptive",
    channels: tuple[str, ...] = (),
    progress: Progress = silent,
) -> Path:
    """Add the recordings as the offline runs of the participant's next session; give its folder."""
    pseudonym = check_pseudonym(pseudonym)
    refuse_withdrawn(participant_folder(study, pseudonym))
    opened = [open_recording(path) for path in recordings]
    if check_method(method) not in (*TRAJECTORY_METHODS, *IMAGERY_METHODS):
        raise InputError(
            f"An imported session holds reaches, which {method} does not decode. Use `reachlab "
            "calibrate` for these recordings."
        )
    runs = [run for run in label_runs(opened, events, window) if run.trials]
    info = _shared_layout(opened)
    channels = channels or _sensorimotor(info)
    # Calibrating comes first, as it finds whatever is wrong with the input.
    request = CalibrationRequest(
        tuple(recordings), check_method(method), events, window, channels, most_folds=MOST_FOLDS
    )
    decoder, result, _ = assess(request, part_of(progress, 0, 2))
    warnings = result.warnings
    # A file's name may hold a person's, so reports get the run's number in its place.
    numbers = {run.recording.path: f"Run {number}" for number, run in enumerate(runs, start=1)}
    for path in recordings:
        warnings = tuple(w.replace(path.name, numbers.get(path, "A recording")) for w in warnings)
    calibration = asdict(replace(result, warnings=warnings))
    record = SessionRecord(
        participant=pseudonym,
        protocol=IMPORTED,
        method=result.method,
        arms=decoder.arms,
        source=IMPORTED,
        simulated=result.simulated,
        seed=request.seed,
        ended=now(),
        montage=MontageRecord(sfreq=info.sfreq, channels=info.channels, settings=runs[-1].montage),
        decoders=[
            DecoderRecord(
                file=_DECODER, after_runs=len(runs), accepted=True, calibration=calibration
            )
        ],
    )
    if pseudonym not in list_participants(study):
        save_participant(study, Participant(id=pseudonym), new=True)
    folder = make_session_folder(study, pseudonym)
    try:
        for index, run in enumerate(runs):
            progress(0.5 + index / len(runs) / 2, f"Copying {run.recording.path.name}")
            record.runs.append(_write_run(folder, index, run, decoder.arms, runs[-1].montage))
        save_decoder(decoder, folder / _DECODER)
        lines = [
            *(
                f"{new.file} was imported from {old.recording.path.name}."
                for new, old in zip(record.runs, runs, strict=True)
            ),
            f"Events: {dict(events)}. Window: {window or 'the duration of each event'}.",
            *result.warnings,
        ]
        write_atomically(folder / LOG, "".join(f"{now()} {line}\n" for line in lines).encode())
        write_atomically(folder / RECORD, record.encode())
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return folder


def _shared_layout(recordings: Sequence[Recording]) -> StreamInfo:
    if not recordings:
        raise InputError("There is nothing to import. Choose at least one recording.")
    first = recordings[0]
    for other in recordings:
        if (other.info.names, other.info.sfreq) != (first.info.names, first.info.sfreq):
            raise InputError(
                f"{other.path.name} has other channels or another rate than {first.path.name}. "
                "Import them as separate sessions."
            )
    return first.info


def _sensorimotor(info: StreamInfo) -> tuple[str, ...]:
    """Other programs often show the cue to one side, and then frontal electrodes give the answer
    away through the eyes. Empty, which lets the method choose, if the cap has few of these."""
    names = tuple(filter(SENSORIMOTOR.fullmatch, info.names_of("eeg")))
    return names if len(names) >= _FEWEST_SENSORIMOTOR else ()


def _write_run(
    folder: Path, position: int, run: LabelledRun, arms: tuple[str, ...], montage: Montage
) -> RunRecord:
    recording, sfreq = run.recording, run.recording.info.sfreq
    record = RunRecord(
        file=f"run-{position + 1:02}_offline.xdf",
        position=position,
        mode="offline",
        assistance=0,
        state="done",
        seconds=len(run.ticks) / TICK_RATE,
        trials=len(run.trials),
        quality=_quality(recording),
    )
    start = {
        "arms": arms,
        "montage": asdict(montage),
        "route": None,
        "constant_speed": None,
        "original": recording.path.suffix.lower(),
        **record.model_dump(include={"position", "mode", "assistance", "decoder", "sham"}),
    }
    waiting = [(0, "run-start", start), *sorted(_events(run), key=lambda event: event[0])][::-1]
    cued = np.zeros((len(tick_samples(0, recording.n_samples, sfreq)), len(arms), 3))
    for index, arm in enumerate(arms):
        cued[: len(run.ticks), index] = run.velocity.get(arm, 0)
    writer, first, first_tick = RunWriter(record.file, recording.info, arms), 0, 0
    with replacing(folder / record.file) as file:
        for chunk in recording.chunks():
            writer.add_eeg(chunk)
            while waiting and waiting[-1][0] < first + len(chunk):
                sample, name, details = waiting.pop()
                writer.add_event(name, sample, float(chunk.stamps[sample - first]), details)
            ticks = tick_samples(first, first + len(chunk), sfreq) - first
            if len(ticks):
                velocity = cued[first_tick : first_tick + len(ticks)].reshape(len(ticks), -1)
                still = np.zeros_like(velocity)
                undecoded = np.column_stack([still * np.nan, still[:, 0]])
                writer.add_ticks(
                    chunk.stamps[ticks], np.hstack([velocity, still]), undecoded, still
                )
            first, first_tick = first + len(chunk), first_tick + len(ticks)
            file.write(writer.drain(last=False))
        file.write(writer.drain(last=True))
    return record


def _events(run: LabelledRun) -> list[tuple[int, str, dict[str, object]]]:
    """The sample, the name and the details of each."""
    recording, last = run.recording, run.recording.n_samples - 1
    events: list[tuple[int, str, dict[str, object]]] = [
        (
            min(round(each.onset * recording.info.sfreq), last),
            f"imported/{each.name}",
            {"duration": each.duration},
        )
        for each in recording.annotations
    ]
    for step, trial in enumerate(run.trials):
        end = int(run.ticks[trial.stop]) if trial.stop < len(run.ticks) else last
        name = f"move/{trial.arm}:{trial.target}/{trial.phase}"
        events.append((int(run.ticks[trial.start]), name, {}))
        events.append((end, "trial-end", {"step": step, "trial": asdict(trial)}))
    return [*events, (last, "run-end", {"tick": len(run.ticks), "completed": True})]


def _quality(recording: Recording) -> tuple[Verdict, ...]:
    """As the run begins, which is when a live session judges its electrodes."""
    pieces, wanted = [], round(LONGEST_SECONDS * recording.info.sfreq)
    for chunk in recording.chunks():
        pieces.append(recording.info.microvolts(chunk.samples))
        if sum(map(len, pieces)) >= wanted:
            break
    return judge(recording.info, np.concatenate(pieces)[:wanted])
