"""BrainVision: a header, a marker file and a file of samples.

The two text files are read here, because people edit and rename them. MNE reads the samples, from
a tidied copy of the header.
"""

import re
import tempfile
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import mne

from reachlab.errors import InputError
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import Channel
from reachlab.storage.formats.base import CUT_SHORT, find_beside, no_samples
from reachlab.storage.formats.brainvision_header import Header, read_entries, split_fields
from reachlab.storage.formats.mne_raw import MneRecording, read_quietly
from reachlab.storage.recording import Annotation, Recording
from reachlab.text import fold, read_text

_NEW_SEGMENT = "newsegment"
_WHOLE_MARKER = re.compile(r"([^,]*,){4}\s*\d+(,\d{20})?$")


def read(path: Path) -> Recording:
    header_path = path if path.suffix.lower() == ".vhdr" else find_beside(path, f"{path.stem}.vhdr")
    if header_path is None:
        raise InputError(
            f"{path} cannot be read without its header, {path.stem}.vhdr. Copy the .vhdr, .vmrk "
            "and .eeg files into one folder."
        )
    header = Header(header_path)
    samples_path, warnings = _companion(header, "DataFile", ".eeg", ".dat")
    if samples_path is None:
        raise InputError(
            f"{header_path} keeps its samples in {header.get('DataFile') or 'a .eeg file'}, which "
            "is not beside it. Copy the .vhdr, .vmrk and .eeg files into one folder."
        )
    warnings += header.warnings + _check_size(header, samples_path)
    markers_path, renamed = _companion(header, "MarkerFile", ".vmrk")
    events, gaps, doubts = (
        _read_markers(markers_path, header.sfreq) if markers_path else ([], {}, [])
    )
    if markers_path is None and header.get("MarkerFile"):
        doubts.append(f"The marker file {header.get('MarkerFile')} is missing, with its events.")

    with tempfile.TemporaryDirectory() as folder:
        tidied = Path(folder) / "header.vhdr"
        tidied.write_text(header.tidied(samples_path), encoding="utf-8")
        raw, _ = read_quietly(mne.io.read_raw_brainvision, tidied)
    recording = MneRecording(header_path, raw, _channels(header), 1.0, gaps)
    recording.warn(*warnings, *renamed, *doubts)
    recording.annotate(events)
    return recording


def _companion(header: Header, key: str, *suffixes: str) -> tuple[Path | None, list[str]]:
    """The file that the header names; people often rename all three and leave the names inside."""
    named = re.split(r"[\\/]", header.get(key))[-1].replace("$b", header.path.stem)
    if named and (found := find_beside(header.path, named)):
        return found, []
    found = find_beside(header.path, *(header.path.stem + suffix for suffix in suffixes))
    return found, [f"{named} is missing, so {found.name} is read."] if named and found else []


def _check_size(header: Header, samples_path: Path) -> list[str]:
    size = samples_path.stat().st_size
    if not size:
        raise no_samples(samples_path)
    if header.value_bytes is None:
        return []
    n_samples, rest = divmod(size, header.value_bytes * len(header.channels))
    declared = header.get("DataPoints")
    if not rest and (not declared.isdecimal() or int(declared) <= n_samples):
        return []
    if header.get("DataOrientation").upper() == "VECTORIZED":
        raise InputError(
            f"{samples_path} was cut short. It stores one channel after another, so the last "
            "channels are lost. Copy it again."
        )
    return [CUT_SHORT]


def _channels(header: Header) -> list[Channel]:
    labels = [channel.label for channel in header.channels]
    units = [channel.unit for channel in header.channels]
    types = ["" if "v" in unit.lower() else "misc" for unit in units]
    described = describe_channels(labels, types, units)
    return [
        replace(channel, impedance_kohm=header.impedance_kohm(label))
        for channel, label in zip(described, labels, strict=True)
    ]


def _read_markers(path: Path, sfreq: float) -> tuple[list[Annotation], dict[int, float], list[str]]:
    """The events, the pauses between segments, and warnings."""
    text = read_text(path)
    entries = [entry for entry in read_entries(text) if re.fullmatch(r"mk\d+", entry.key)]
    events: list[Annotation] = []
    segments: list[tuple[int, datetime]] = []
    last_line, unended = text.count("\n") + 1, text.rpartition("\n")[2].strip()
    is_cut = bool(unended) and not _WHOLE_MARKER.match(unended)
    is_whole = "markerinfos" in fold(text) and not is_cut
    warnings = [] if is_whole else [f"{path.name} seems cut short, so events may be missing."]
    for entry in entries:
        if is_cut and entry.line == last_line:
            break
        kind, description, position, size, _, date = (split_fields(entry.value) + [""] * 6)[:6]
        if not position.isdecimal():
            raise InputError(
                f"{path}, line {entry.line}: '{entry.value[:60]}' is no marker. Write it as "
                "type,description,sample,length,channel."
            )
        sample = max(0, int(position) - 1)
        if fold(kind) != _NEW_SEGMENT:
            # The recorder pads its codes, as in "S  1"; a length of one sample means none.
            name = re.sub(r"^([A-Za-z]) +(\d+)$", r"\1\2", description) or kind
            length = int(size) if size.isdecimal() and int(size) > 1 else 0
            events.append(Annotation(name, sample / sfreq, length / sfreq))
        elif started := _parse_date(date):
            segments.append((sample, started))
    gaps = {
        sample: missing
        for (before, then), (sample, now) in pairwise(segments)
        if (missing := (now - then).total_seconds() - (sample - before) / sfreq) > 1 / sfreq
    }
    return events, gaps, warnings


def _parse_date(digits: str) -> datetime | None:
    try:
        return datetime.strptime(digits, "%Y%m%d%H%M%S%f")
    except ValueError:
        return None
