"""The mean cycle and the change of power over several sessions, each counting alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.pages.blocks import Block, Picture, Section, Text
from reachlab.analysis.paradigms.circles.analysis import Analysis
from reachlab.analysis.paradigms.circles.maps import change_maps, cycle_maps
from reachlab.analysis.paradigms.circles.reading import read_trials
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.sources import dipole_picture, head_model, regional_dipole
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.signals.filters import Band
from reachlab.signals.stream import Channel


@dataclass(frozen=True)
class _Means:
    task: str
    """Only sessions with the same are averaged."""
    seconds: float
    cycle: dict[str, list[float]]
    """By channel, in µV."""
    bands: tuple[Band, ...]
    change: dict[str, list[float]]
    """By channel, in dB for each band."""


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    analysed = [session for session in sessions if session.findings]
    analysed = [session for session in analysed if not session.simulated] or analysed
    if len(analysed) < 2:
        return []
    tasks: dict[str, list[_Means]] = {}
    for index, result in enumerate(analysed):
        means = _means(StoredSession(result.folder), part_of(progress, index, len(analysed)))
        tasks.setdefault(means.task, []).append(means)
    blocks = [block for own in tasks.values() if len(own) > 1 for block in _blocks(own)]
    return [Section("Grand average", tuple(blocks))] if blocks else []


def _means(session: StoredSession, progress: Progress) -> _Means:
    def work_out() -> _Means:
        analysis = Analysis(read_trials(session, progress), session.record.seed)
        settings, contrast = analysis.recorded.settings, analysis.contrast
        names = [channel.name for channel in analysis.recorded.channels]
        change = contrast.change if contrast else np.empty((len(names), 0))
        arm, seconds = session.record.arms[0], settings.cycle_seconds
        return _Means(
            f"the {arm} arm, {settings.direction}, in {seconds:g} s",
            seconds,
            dict(zip(names, analysis.cycles.mean(axis=0).T.tolist(), strict=True)),
            contrast.bands if contrast else (),
            dict(zip(names, change.tolist(), strict=True)),
        )

    return cached(session.folder, "circles", fingerprint([session.folder]), _Means, work_out)


def _blocks(sessions: Sequence[_Means]) -> Iterator[Block]:
    first = sessions[0]
    names = [name for name in first.cycle if all(name in each.cycle for each in sessions)]
    channels = tuple(map(Channel, names))
    yield Text(
        f"{len(sessions)} sessions of {first.task}, on the {len(names)} electrodes that they "
        "share. It describes them, and tests nothing."
    )
    try:
        head = head_model(channels)
    except InputError as error:
        yield Text(f"No grand average is shown. {error}", "warning")
        return
    cycle = np.mean([[each.cycle[name] for name in names] for each in sessions], axis=0)
    yield from cycle_maps(channels, cycle - cycle.mean(axis=0), first.seconds)
    png = dipole_picture(head, {"Grand average": regional_dipole(head, cycle)}, first.seconds)
    yield Picture("The regional dipole", png, f"In {head.description}, at the standard positions.")
    if rested := [each for each in sessions if each.bands]:
        bands = min((each.bands for each in rested), key=len)
        changes = [[each.change[name][: len(bands)] for name in names] for each in rested]
        yield from change_maps(channels, np.mean(changes, axis=0), bands)
