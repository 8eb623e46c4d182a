"""Decoding a stored session again, through the same code as when it ran."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Output, Progress
from reachlab.engine.session.control import Control
from reachlab.errors import InputError
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.signals.ticks import tick_samples
from reachlab.storage.decoder_file import load_decoder, read_arrays
from reachlab.storage.formats import open_recording
from reachlab.storage.run_reader import StoredRun, read_run
from reachlab.storage.session import RunRecord, read_record


@dataclass(frozen=True)
class Comparison:
    file: str
    outputs: int
    max_difference: float | None
    """None if the run has no decoder output, or could not be replayed."""
    problem: str = ""


def replay_session(folder: Path, progress: Progress = lambda *_: None) -> list[Comparison]:
    """A run that cannot be replayed is named, and the others are compared all the same."""
    runs = read_record(folder).runs
    comparisons = []
    for index, run in enumerate(runs):
        progress(index / len(runs), run.file)
        try:
            stored = read_run(folder / run.file)
            comparisons.append(_compare(stored, _replay(stored, run, None)))
        except InputError as error:
            comparisons.append(Comparison(run.file, 0, None, str(error)))
    return comparisons


def replay_run(folder: Path, run: RunRecord, other: Decoder | None = None) -> StoredRun:
    """The stored run with its decoder's output computed again, or with `other`'s in its place."""
    return _replay(read_run(folder / run.file), run, other)


def _compare(stored: StoredRun, again: StoredRun) -> Comparison:
    decoded, largest = np.zeros(len(stored.target), bool), 0.0
    for name in ("predicted", "scores", "position"):
        old, new = getattr(stored, name), getattr(again, name)
        if old is None and new is None:
            continue
        if old is None or new is None or old.shape != new.shape:
            largest = np.inf
            continue
        given = ~(np.isnan(old) & np.isnan(new))
        decoded |= given.any(axis=tuple(range(1, given.ndim)))
        differences = np.nan_to_num(np.abs(old - new)[given], nan=np.inf)
        largest = max(largest, float(differences.max(initial=0)))
    outputs = int(decoded.sum())
    return Comparison(stored.path.name, outputs, largest if outputs else None)


def _replay(stored: StoredRun, run: RunRecord, other: Decoder | None) -> StoredRun:
    predicted = np.full_like(stored.predicted, np.nan)
    artefact = np.zeros_like(stored.artefact)
    stored = replace(stored, scores=None, position=None, score_labels=())
    if other is None and not (run.decoder or stored.named("decoder")):
        return replace(stored, predicted=predicted, artefact=artefact)
    recording = open_recording(stored.path)
    info = recording.info
    if other is None:
        controls = _own_controls(stored, run, info)
        baselines = {event["from_tick"]: event["velocity"] for event in stored.named("baseline")}
    else:
        controls, baselines = {0: Control(other, "", info, _route(other, stored.arms))}, {}
        start = {**stored.events[0], "decoder": "other", "constant_speed": other.constant_speed}
        stored = replace(stored, events=(start, *stored.events[1:]))
    control, tick = None, 0
    for first, chunk in _pieces(recording.chunks(), sorted(controls)):
        control = controls.get(first, control)
        ticks = tick_samples(first, first + len(chunk), info.sfreq) - first
        if control is not None:
            output = control.process(chunk.samples, ticks)
            for row in range(min(len(ticks), len(predicted) - tick)):
                if tick + row in baselines:
                    control.baseline = np.array(baselines[tick + row])
                velocity: Floats = output.velocity[row]
                predicted[tick + row] = control.to_arms(velocity)
                artefact[tick + row] = output.artefact[row]
            stored = _with_traces(stored, control.decoder, output, tick)
        tick += len(ticks)
    return replace(stored, predicted=predicted, artefact=artefact)


def _with_traces(run: StoredRun, decoder: Decoder, output: Output, tick: int) -> StoredRun:
    """As in a run's file, the first classifier's scores are the only ones that are kept."""
    if not len(output.artefact) or tick >= len(run.target):
        return run
    traces = {"position": output.position}
    if run.score_labels in ((), decoder.classes):
        run, traces["scores"] = replace(run, score_labels=decoder.classes), output.scores
    for name, rows in traces.items():
        if rows is None:
            continue
        if (whole := getattr(run, name)) is None:
            whole = np.full((len(run.target), rows.shape[1]), np.nan)
            run = replace(run, **{name: whole})  # type: ignore[arg-type]
        whole[tick : tick + len(rows)] = rows[: len(whole) - tick]
    return run


def _own_controls(stored: StoredRun, run: RunRecord, info: StreamInfo) -> dict[int, Control]:
    """Each decoder, under the sample at which it took over."""
    folder, controls = stored.path.parent, {}
    if run.decoder:
        decoder = load_decoder(folder / run.decoder)
        controls[0] = Control(decoder, run.decoder, info, stored.events[0]["route"])
        try:
            controls[0].restore(read_arrays(folder / run.decoder_state))
        except (OSError, EOFError, ValueError, LookupError, BadZipFile) as error:
            raise InputError(
                f"{run.decoder_state} is missing or damaged. Restore it from a copy."
            ) from error
    for event in stored.named("decoder"):
        decoder = load_decoder(folder / event["file"])
        controls[event["from_sample"]] = Control(decoder, event["file"], info, event["route"])
    return controls


def _route(decoder: Decoder, arms: tuple[str, ...]) -> list[int | None]:
    if not decoder.arms:
        return [None] * len(arms)
    if decoder.arms == ("",):
        return [0] * len(arms)
    if not set(arms) & set(decoder.arms):
        raise InputError(
            f"The decoder steers the {decoder.arms[0]} arm, and this run used the {arms[0]}. "
            "Choose a decoder that was calibrated on that arm."
        )
    return [decoder.arms.index(arm) if arm in decoder.arms else None for arm in arms]


def _pieces(chunks: Iterator[Chunk], cuts: list[int]) -> Iterator[tuple[int, Chunk]]:
    """Each piece with its first sample's number; a piece begins at every cut."""
    first = 0
    for chunk in chunks:
        for size in np.diff([first, *(cut for cut in cuts if first < cut < first + len(chunk))]):
            yield first, chunk[:size]
            first, chunk = first + int(size), chunk[size:]
        yield first, chunk
        first += len(chunk)
