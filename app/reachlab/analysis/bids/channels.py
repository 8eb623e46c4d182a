"""Each channel's status in a run, and the places and impedances of a session's electrodes."""

from collections.abc import Sequence
from pathlib import Path

from reachlab.analysis.bids.brainvision import Samples, channel_names
from reachlab.analysis.bids.tables import Row, cells, read_table, write_json, write_table
from reachlab.signals.quality.verdicts import SHORTEST_SECONDS, Verdict, judge
from reachlab.signals.setup.montage import Montage
from reachlab.signals.setup.positions import position_of
from reachlab.signals.stream import StreamInfo

_FRAME = {
    "EEGCoordinateSystem": "CapTrak",
    "EEGCoordinateUnits": "m",
    "EEGCoordinateSystemDescription": "x runs to the right ear, y to the nasion and z up. The "
    "column position_source tells template positions on a sphere from those of the session's cap "
    "or electrode file.",
}


def channel_states(
    info: StreamInfo, samples: Samples, quality: Sequence[Verdict], montage: Montage
) -> list[Row]:
    """Where no verdicts were stored with the run, its first seconds are judged."""
    if not quality and len(samples.opening) >= SHORTEST_SECONDS * info.sfreq:
        quality = judge(info, samples.opening)
    verdicts = {verdict.name: verdict for verdict in quality}
    rows = []
    for channel, not_finite in zip(info.channels, samples.not_finite.tolist(), strict=True):
        verdict = verdicts.get(channel.name, Verdict(channel.name, "good"))
        dropped = channel.name in (*montage.excluded, *montage.interpolated)
        bad = dropped or verdict.status == "bad" or not_finite == samples.count
        remarks = {
            "The experimenter marked it as bad.": dropped,
            "Fair.": verdict.status == "fair",
            **dict.fromkeys(verdict.reasons, True),
            f"{not_finite} of {samples.count} samples are not numbers.": not_finite > 0,
        }
        measured = verdict.impedance_kohm
        rows.append(
            {
                "status": "bad" if bad else "good",
                "status_description": " ".join(text for text, true in remarks.items() if true),
                "impedance": channel.impedance_kohm if measured is None else measured,
            }
        )
    return rows


def complete_channels(path: Path, states: Sequence[Row]) -> None:
    """Add the states to the table that mne-bids wrote."""
    # mne-bids takes 0 Hz and half the rate for the amplifier's filters, which are unknown.
    unknown = {"low_cutoff": None, "high_cutoff": None}
    written = read_table(path, "name")
    rows = [row | cells(new | unknown) for row, new in zip(written, states, strict=True)]
    write_table(path, rows, ("name", "type", "units", "status", "status_description"))


def electrode_rows(info: StreamInfo, states: Sequence[Row]) -> list[Row]:
    rows = []
    for channel, name, state in zip(info.channels, channel_names(info), states, strict=True):
        if channel.type != "eeg":
            continue
        position = position_of(channel)
        row = {"name": name, "impedance": state["impedance"]}
        if position is not None:
            row |= {axis: round(metres, 7) for axis, metres in zip("xyz", position, strict=True)}
            row["position_source"] = "template" if channel.position is None else "montage"
        rows.append(row)
    return rows


def write_electrodes(stem: Path, runs: Sequence[Sequence[Row]]) -> list[Path]:
    """BIDS has one table for a session, so it gets each electrode's first impedance.

    Nothing is written if neither a position nor an impedance is known.
    """
    first: dict[str, Row] = {}
    for row in (row for rows in runs for row in rows):
        if first.get(row["name"], {}).get("impedance") is None:
            first[row["name"]] = row
    if not any("x" in row or row["impedance"] is not None for row in first.values()):
        return []
    table = Path(f"{stem}_space-CapTrak_electrodes.tsv")
    frame = Path(f"{stem}_space-CapTrak_coordsystem.json")
    write_table(table, [cells(row) for row in first.values()], ("name", "x", "y", "z"))
    write_json(frame, _FRAME)
    return [table, frame]
