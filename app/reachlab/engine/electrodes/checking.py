"""Judging a source's electrodes once, without a session."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from reachlab.engine.electrodes.assessment import NO_EEG, assess
from reachlab.engine.electrodes.messages import NO_IMPEDANCES
from reachlab.engine.electrodes.setups import first_setup
from reachlab.errors import InputError
from reachlab.signals.quality.rate import RateMeter
from reachlab.signals.quality.verdicts import (
    DEFAULT_LIMITS,
    LONGEST_SECONDS,
    ImpedanceLimits,
    Verdict,
)
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.stream import Chunk, StreamInfo, UnitWarning
from reachlab.sources.base import Source
from reachlab.sources.opening import is_live, open_source

_PATIENCE_SECONDS = 5
_SHORTEST_SECONDS = 2
_WORSENING = ("good", "fair", "bad")


@dataclass(frozen=True)
class Check:
    info: StreamInfo
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    """Where the montage and the impedances come from."""


def check_electrodes(
    name: str,
    seconds: float,
    setup: AmplifierSetup | None = None,
    limits: ImpedanceLimits = DEFAULT_LIMITS,
) -> Check:
    with contextlib.closing(open_source(name, seed=0, fast=not is_live(name))) as source:
        info, _, note = first_setup(source, setup)
        if not info.names_of("eeg", "eog"):
            raise InputError(f"{info.name}: {NO_EEG}")
        rate = RateMeter(info.sfreq)
        found = [
            assess(info, samples, limits, source.impedances())
            for samples in _stretches(source, seconds, rate)
        ]
    if not found:
        raise InputError(f"{name} holds no samples. Choose another recording.")
    verdicts = tuple(map(_typical, zip(*(each.verdicts for each in found), strict=True)))
    findings = found[-1].findings
    # The unit has been judged again, on the channels as they are set up.
    warnings = [text for text in info.warnings if not isinstance(text, UnitWarning)]
    warnings += filter(None, (rate.warning(), *findings.warnings, findings.test_signal))
    notes = tuple(filter(None, (note, findings.impedances or NO_IMPEDANCES)))
    return Check(info, verdicts, tuple(warnings), notes)


def _stretches(source: Source, seconds: float, rate: RateMeter) -> Iterator[NDArray[Any]]:
    """The samples in equal stretches, each short enough to be judged whole."""
    sfreq, count = source.info.sfreq, math.ceil(seconds / LONGEST_SECONDS)
    length = round(seconds / count * sfreq)
    pieces: list[Chunk] = []
    total, heard = 0, time.monotonic()
    for stretch in range(1, count + 1):
        while total < stretch * length and not source.ended:
            if chunk := source.read(0.1):
                pieces.append(chunk)
                total, heard = total + len(chunk), time.monotonic()
                if source.amplifier:
                    rate.add(heard, total)
            elif time.monotonic() - heard > _PATIENCE_SECONDS:
                raise InputError(
                    f"{source.info.name} stopped sending after {total / sfreq:.1f} s. "
                    + (source.problem or "Check the amplifier and its program, and try again.")
                )
        if not pieces:
            return
        whole = Chunk.join(pieces)
        if stretch > 1 and len(whole) < _SHORTEST_SECONDS * sfreq:
            return
        yield whole.samples[:length]
        pieces = [whole[length:]]


def _typical(verdicts: Sequence[Verdict]) -> Verdict:
    """The worst that holds for at least half of the stretches."""
    return sorted(verdicts, key=lambda each: _WORSENING.index(each.status))[len(verdicts) // 2]
