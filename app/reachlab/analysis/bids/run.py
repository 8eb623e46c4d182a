"""One run's files, written through mne-bids into a folder of their own."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
from mne_bids import BIDSPath, update_sidecar_json, write_raw_bids

from reachlab.analysis.bids import brainvision, channels, events
from reachlab.analysis.bids.labels import plain
from reachlab.analysis.bids.movement import write_movement
from reachlab.analysis.bids.selection import Session
from reachlab.analysis.bids.tables import MISSING, Row, cells, write_table
from reachlab.errors import InputError, name_some
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import StreamInfo
from reachlab.storage.formats import open_recording
from reachlab.storage.formats.xdf_index import Index, read_index
from reachlab.storage.run_reader import StoredRun, read_run
from reachlab.storage.session import RunRecord


@dataclass(frozen=True)
class StagedRun:
    header: Path
    """Its .vhdr file."""
    files: list[Path]
    scan: Row
    """Its row in the session's scans.tsv."""
    electrodes: list[Row]
    warnings: list[str]


def stage_run(session: Session, entry: RunRecord, staging: Path, notes: bool) -> StagedRun:
    """Write one of the session's runs as if `staging` were the data set."""
    recording = open_recording(session.folder / entry.file)
    info, warnings = recording.info, list(recording.info.warnings)
    index = read_index(recording.path)
    stored = _read_trials(recording.path, index)
    if stored is None:
        warnings.append("Its EEG and markers are exported, but not its trials and movement.")
    if others := _other_signals(index):
        warnings.append(f"The samples of other LSL streams stay in the .xdf: {name_some(others)}.")

    header = staging / "source.vhdr"
    samples = brainvision.write_samples(recording, header)
    if samples.rounded:
        warnings.append(f"BrainVision holds 7 digits, which rounds {name_some(samples.rounded)}.")
    excluded = {
        number: reason if notes else ""
        for (file, number), reason in session.excluded.items()
        if file == entry.file
    }
    rows = events.event_rows(recording, samples, stored, excluded)
    brainvision.write_header(header, info, rows)
    task = "practice" if entry.position is None else session.record.protocol
    path = BIDSPath(
        subject=session.subject,
        session=session.label,
        task=plain(task) or "unnamed",
        run=_number(session, entry),
        datatype="eeg",
        root=staging,
    )
    stem = path.directory / path.basename
    montage = stored.montage if stored else session.record.montage.settings
    _write_eeg(header, info, path, _sidecar(session, entry, task, montage))

    write_table(Path(f"{stem}_events.tsv"), [cells(row) for row in rows], events.COLUMNS)
    states = channels.channel_states(info, samples, entry.quality, montage)
    channels.complete_channels(Path(f"{stem}_channels.tsv"), states)
    if stored is not None:
        write_movement(stem, stored, session)
    return StagedRun(
        header=Path(f"{stem}_eeg.vhdr"),
        files=sorted(file for file in stem.parent.iterdir() if file.suffix != ".lock"),
        scan={"filename": f"eeg/{stem.name}_eeg.vhdr"} | _scan(session, entry),
        electrodes=channels.electrode_rows(info, states),
        warnings=warnings,
    )


def _read_trials(path: Path, index: Index) -> StoredRun | None:
    # After a hole in the file, counts of samples and ticks no longer fit the EEG.
    if index.is_damaged:
        return None
    try:
        return read_run(path)
    except InputError:
        return None


def _other_signals(index: Index) -> list[str]:
    return [
        stream.name
        for stream in index.streams.values()
        if stream.dtype and stream.header.find("desc/reachlab") is None
    ]


def _number(session: Session, entry: RunRecord) -> str:
    """The number in the file's name, which a crash may have put ahead of its place in the list."""
    named = re.match(r"run-([0-9]+)", entry.file)
    return named[1] if named else f"{session.record.runs.index(entry) + 1:02}"


def _write_eeg(header: Path, info: StreamInfo, path: BIDSPath, sidecar: dict[str, Any]) -> None:
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_brainvision(header, eog=())
        types = {name: each.type for name, each in zip(raw.ch_names, info.channels, strict=True)}
        raw.set_channel_types(types, on_unit_change="ignore").set_annotations(None)
        written = write_raw_bids(raw, path, readme=False, verbose="error")
        sidecar["SamplingFrequency"] = info.sfreq
        update_sidecar_json(written.update(extension=".json"), sidecar, verbose="error")


def _sidecar(session: Session, entry: RunRecord, task: str, montage: Montage) -> dict[str, Any]:
    simulated = session.record.simulated
    what = f"A run of the Reachlab protocol '{session.record.protocol}', in {entry.mode} mode."
    if entry.kind:
        what += f" Its kind is '{entry.kind}'."
    if session.is_imported:
        what = "Another program's recording, imported into Reachlab."
    return {
        "TaskName": task,
        "TaskDescription": "Simulated data. " * simulated + what,
        # mne-bids would name the maker of the file format.
        "Manufacturer": MISSING,
        "SoftwareVersions": f"Reachlab {session.record.software_version}",
        "EEGReference": montage.reference or MISSING,
        "EEGGround": montage.ground or MISSING,
        "AmplifierDelay": montage.delay_ms / 1000,
        "Simulated": simulated,
    }


def _scan(session: Session, entry: RunRecord) -> Row:
    cut_off = entry.cut_off or entry.state == "running"
    return {
        "acq_time": None if session.is_imported else entry.started,
        "mode": entry.mode,
        "kind": entry.kind,
        "assistance": entry.assistance,
        "sham": bool(entry.sham),
        "state": "cut-off" if cut_off else entry.state,
        "practice": entry.position is None,
        "repeated": entry.repeated,
        "counts": entry.counts,
        **{f"rating_{plain(scale)}": value for scale, value in entry.ratings.items()},
    }
