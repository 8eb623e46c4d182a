"""The faults that an electrode's signal can show, and the limits at which each is named.

The limits were set on public recordings from several amplifiers; tests/signals holds them to
those recordings, with and without planted faults.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.signals.quality import measures
from reachlab.signals.quality.measures import Epochs, Jumps, Sizes, median
from reachlab.signals.setup.positions import flatten, position_of
from reachlab.signals.stream import Channel

Severity = Literal["fair", "bad"]


@dataclass(frozen=True)
class Fault:
    channel: str
    severity: Severity
    reason: str


@dataclass(frozen=True)
class _Rule:
    """Limits in µV, each as (fair, bad)."""

    size: str
    """The field of `Sizes` that it judges."""
    own: tuple[float, float]
    """For what is left after the cap's common signal is taken away..."""
    times_usual: tuple[float, float]
    """...which must also be this many times the cap's median."""
    whole: tuple[float, float]
    """For the signal as it came, whatever the other electrodes show."""
    finding: str
    remedy: str
    shared_remedy: str
    near_eyes: float = 1.0
    """The factor on all limits for an electrode that sees the eyes."""


_RESEAT = "Part the hair, add gel and reseat the electrode"
_CHECK_REFERENCE = "Most electrodes show it, so check the reference and ground electrodes"
_RULES = (
    _Rule(
        "mains", (10, 25), (3, 5), (35, 60),
        "Mains: {size:.0f} µV of {hz} Hz hum.",
        f"{_RESEAT}, and bundle its lead with the others.",
        f"{_CHECK_REFERENCE}, and move power cables and chargers away.",
    ),
    _Rule(
        "noise", (8, 18), (3, 5), (28, 60),
        "Noisy: {size:.0f} µV of fast noise.",
        f"Ask the participant to relax jaw, neck and brow. If it stays: {_RESEAT.lower()}.",
        f"{_CHECK_REFERENCE}, and ask the participant to relax jaw and neck.",
    ),
    _Rule(
        "rumble", (40, 80), (4, 6), (120, 250),
        "Noisy: {size:.0f} µV of large, slow waves.",
        f"{_RESEAT}, and keep its lead from swinging.",
        f"{_CHECK_REFERENCE}, and ask the participant to sit still.",
        near_eyes=3,
    ),
    _Rule(
        "drift", (200, 400), (4, 6), (600, 1500),
        "Drifting: the baseline moves by {size:.0f} µV.",
        "Give fresh gel a few minutes to settle. If it stays, dry any sweat and reseat it.",
        f"{_CHECK_REFERENCE}, give the gel time to settle, and keep the room cool.",
        near_eyes=2.5,
    ),
)  # fmt: skip

_POP_UV = 90.0
_LARGE_POP_UV = 400.0
_FLAT_UV = (0.2, 0.8)
_BRIDGE_UV = 2.0
# With fewer electrodes, their median is too much like each one of them.
_FEWEST_FOR_REFERENCE = 3


def flat_limit(sizes: Floats) -> float:
    """The EEG size under which a channel is flat; lower on a cap whose signals are all small."""
    return float(np.clip(0.1 * median(sizes), *_FLAT_UV))


def signal_faults(
    channels: Sequence[Channel], epochs: Epochs, parts: Floats, raw: Sizes, dc_coupled: bool
) -> Iterator[Fault]:
    """Every fault of channels that are neither flat nor railed, given their spectra and sizes."""
    scalp = np.array([channel.type == "eeg" for channel in channels])
    referenced, own = None, raw
    if scalp.sum() >= _FEWEST_FOR_REFERENCE:
        common = measures.common_signal(epochs.values[scalp])
        referenced = replace(epochs, values=epochs.values - common)
        common_parts = measures.spectra(replace(epochs, values=common[None]))
        own = measures.sizes(referenced, parts - common_parts)
    popping = list(_pops(channels, epochs, referenced))
    yield from popping
    # A pop moves the baseline and the slow waves too, and needs no second name.
    explained = {fault.channel for fault in popping if fault.severity == "bad"}
    for rule in _RULES:
        found = list(_apply(rule, channels, scalp, raw, own, dc_coupled))
        slow = rule.size in ("rumble", "drift")
        yield from (fault for fault in found if not (slow and fault.channel in explained))
        if rule.size == "noise":
            explained |= {fault.channel for fault in found if fault.severity == "bad"}
    yield from _bridges(channels, epochs, parts, raw.eeg)


def _apply(
    rule: _Rule, channels: Sequence[Channel], scalp: Bools, raw: Sizes, own: Sizes, dc_coupled: bool
) -> Iterator[Fault]:
    whole = getattr(raw, rule.size)
    # Taking away a fault that most channels share would plant it in the clean ones.
    alone = np.minimum(whole, getattr(own, rule.size))
    peers = scalp if scalp.any() else ~scalp
    usual = np.sort(alone[peers])[(peers.sum() - 1) // 2]
    usual_whole = median(whole[peers])
    if rule.size == "mains":
        # Hum that the whole cap shares still differs a little from one electrode to the next.
        usual = max(usual, 0.35 * usual_whole)
    lenience = np.array([rule.near_eyes if _sees_eyes(each) else 1.0 for each in channels])
    # A DC amplifier leaves common hum and settling to the software, whose filters remove them.
    removable = dc_coupled and rule.size in ("mains", "drift")
    whole_limits = (2 * rule.whole[0], 20 * rule.whole[1]) if removable else rule.whole
    stands_out = [
        (alone > lenience * np.maximum(limit, times * usual)) & (len(channels) > 1)
        for limit, times in zip(rule.own, rule.times_usual, strict=True)
    ]
    too_large = [whole > lenience * limit for limit in whole_limits]
    for index in np.flatnonzero(stands_out[0] | too_large[0]):
        shared = len(channels) > 1 and not stands_out[0][index] and whole[index] < 2 * usual_whole
        finding = rule.finding.format(size=whole[index], hz=raw.mains_hz[index])
        yield Fault(
            channels[index].name,
            "bad" if stands_out[1][index] or too_large[1][index] else "fair",
            f"{finding} {rule.shared_remedy if shared else rule.remedy}",
        )


def _sees_eyes(channel: Channel) -> bool:
    position = position_of(channel)
    if channel.type == "eog" or position is None:
        return channel.type == "eog"
    x, y = flatten(position)
    return y > 0.2 and x * x + y * y > 0.55**2


def _pops(
    channels: Sequence[Channel], epochs: Epochs, referenced: Epochs | None
) -> Iterator[Fault]:
    raw = measures.jumps(epochs, _POP_UV)
    largest, pops = raw.largest, _are_pops(raw)
    if referenced is not None and (largest > _POP_UV).any():
        # Against the quieter referenced signal, smaller pops stand out.
        pops |= (largest > _POP_UV) & _are_pops(measures.jumps(referenced, _POP_UV))
    everywhere = (pops.mean(axis=0) > 0.5) & (len(channels) > 1)
    for index in np.flatnonzero(pops.any(axis=1)):
        count, size = int(pops[index].sum()), largest[index, pops[index]].max()
        shared = everywhere[pops[index]].all()
        remedy = _CHECK_REFERENCE if shared else "Add gel, press it down and fix its lead"
        # One jolt of the whole cap is a movement, not a fault of each electrode.
        bad = count >= 3 or (not shared and (count >= 2 or size > _LARGE_POP_UV))
        jumped = "a sudden jump of" if count == 1 else "sudden jumps of up to"
        reason = f"Popping: {jumped} {size:.0f} µV. {remedy}."
        yield Fault(channels[index].name, "bad" if bad else "fair", reason)


def _are_pops(jumps: Jumps) -> Bools:
    """Eyes and muscles reach several electrodes and take time. A pop is alone, or instant."""
    alone = (jumps.rival < 0.4 * jumps.largest) & (jumps.sharpness > 3.5)
    instant = (jumps.sharpness > 9) & (jumps.largest > 2 * _POP_UV)
    return (jumps.largest > _POP_UV) & (alone | instant)


def _bridges(
    channels: Sequence[Channel], epochs: Epochs, parts: Floats, sizes: Floats
) -> Iterator[Fault]:
    if len(channels) < 2:
        return
    apart = measures.differences(epochs, parts)
    np.fill_diagonal(apart, np.inf)
    nearest = apart.min(axis=1)
    # Dense caps have small differences everywhere, so a bridge has to stand out from those. The
    # upper quartile still holds when half of the cap is bridged.
    usual = np.sort(nearest)[3 * len(nearest) // 4]
    stands_out = (nearest < min(_BRIDGE_UV, 0.2 * usual)) & (nearest < 0.25 * sizes)
    same = (nearest < 0.02 * sizes) & (nearest < 0.3)
    nearly_same = (nearest < 0.05 * sizes) & (nearest < 0.5)
    for index in np.flatnonzero(stands_out | nearly_same):
        partner = _next_to(channels, index, apart[index])
        yield Fault(
            channels[index].name,
            # A bridged electrode still carries EEG, only blurred. An exact copy adds nothing.
            "bad" if same[index] else "fair",
            f"Bridged with {partner}: both carry the same signal. "
            "Wipe away the gel or sweat between them, and use less gel.",
        )


def _next_to(channels: Sequence[Channel], index: int, apart: Floats) -> str:
    """Where gel joins several electrodes, it is best wiped towards the nearest one."""
    alike = [channels[i] for i in np.argsort(apart) if apart[i] <= 1.5 * apart.min()]
    here, places = position_of(channels[index]), [position_of(each) for each in alike]
    distances = [math.dist(here, place) if here and place else math.inf for place in places]
    return alike[int(np.argmin(distances))].name
