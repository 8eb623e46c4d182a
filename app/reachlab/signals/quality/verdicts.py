"""Judging each electrode from its signal, and from its impedance where the amplifier gives one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from reachlab.arrays import Floats
from reachlab.signals.quality import measures
from reachlab.signals.quality.faults import Fault, flat_limit, signal_faults
from reachlab.signals.quality.measures import Epochs, Sizes, median
from reachlab.signals.stream import Channel, StreamInfo

NO_CONTACT_KOHM = 1000.0
SHORTEST_SECONDS = 0.5
LONGEST_SECONDS = 30.0

_PLAUSIBLE_EEG_UV = (0.4, 400.0)
_USUAL_EEG_UV = 10.0
# Each wrong unit's factor, and the least EEG that it may give: counts are easily taken for nV.
_UNITS = ((1e6, 1.5), (1e3, 1.5), (1e-3, 3.0), (1e-6, 3.0))
_LARGEST_EEG_UV = 50.0
_DC_OFFSET_UV = 1000.0
_LOWEST_RAIL_UV = 900.0
_CHECK_LEAD = "Check that its lead is plugged in and unbroken, and that it touches the scalp."
_REGAIN_CONTACT = "It has probably lost contact: add gel, reseat it and check its lead."


@dataclass(frozen=True)
class Verdict:
    name: str
    status: Literal["good", "fair", "bad"]
    reasons: tuple[str, ...] = ()
    """Each names a fault and says what to do about it."""
    impedance_kohm: float | None = None


class ImpedanceLimits(NamedTuple):
    """Up to `good_kohm` an electrode is good, up to `fair_kohm` fair, and beyond that bad."""

    good_kohm: float = 20.0
    fair_kohm: float = 50.0


DEFAULT_LIMITS = ImpedanceLimits()


def judge(
    info: StreamInfo,
    microvolts: Floats,
    limits: ImpedanceLimits = DEFAULT_LIMITS,
    impedances: Mapping[str, float] | None = None,
) -> tuple[Verdict, ...]:
    """A verdict for each EEG and EOG channel, in stream order, with its worst fault first.

    `microvolts` (n_samples, n_channels) holds 2 to 30 s of unfiltered samples of all of `info`'s
    channels; of more, the newest 30 s count. `impedances` are kΩ by channel name or label, and
    overrule the channels' own.
    """
    columns = [i for i, channel in enumerate(info.channels) if channel.type in ("eeg", "eog")]
    channels = [info.channels[i] for i in columns]
    if not channels:
        return ()
    samples = microvolts[-round(LONGEST_SECONDS * info.sfreq) :]
    if len(columns) < len(info.channels):
        samples = samples[:, columns]
    kohms = {channel.name: _impedance_of(channel, impedances or {}) for channel in channels}
    faults: dict[str, list[Fault]] = {channel.name: [] for channel in channels}
    for fault in (*_faults(channels, samples, info.sfreq), *_impedance_faults(kohms, limits)):
        faults[fault.channel].append(fault)
    return tuple(_verdict(name, found, kohms[name]) for name, found in faults.items())


def _verdict(name: str, faults: Sequence[Fault], kohm: float | None) -> Verdict:
    ordered = sorted(faults, key=lambda fault: fault.severity != "bad")
    status: Literal["good", "fair", "bad"] = ordered[0].severity if ordered else "good"
    return Verdict(name, status, tuple(fault.reason for fault in ordered), kohm)


def _impedance_of(channel: Channel, measured: Mapping[str, float]) -> float | None:
    for kohm in (measured.get(channel.name), measured.get(channel.label), channel.impedance_kohm):
        # Amplifiers send NaN or -1 for an electrode that they have not measured.
        if kohm is not None and kohm >= 0:
            return float(kohm) if math.isfinite(kohm) else NO_CONTACT_KOHM
    return None


def _impedance_faults(
    kohms: Mapping[str, float | None], limits: ImpedanceLimits
) -> Iterator[Fault]:
    good, fair = limits
    for name, kohm in kohms.items():
        if kohm is not None and (kohm == NO_CONTACT_KOHM or kohm > max(NO_CONTACT_KOHM, fair)):
            yield Fault(name, "bad", f"Impedance: no contact. {_CHECK_LEAD}")
        elif kohm is not None and kohm > good:
            yield Fault(
                name,
                "bad" if kohm > fair else "fair",
                f"Impedance: {kohm:.3g} kΩ, and the aim is {good:g} kΩ or less. "
                "Part the hair, rub the skin gently and add gel.",
            )


def _faults(channels: Sequence[Channel], samples: Floats, sfreq: float) -> Iterator[Fault]:
    if len(samples) < max(16, SHORTEST_SECONDS * sfreq):
        reason = "Too short: there is not enough signal to judge. Wait for two seconds of it."
        yield from (Fault(channel.name, "fair", reason) for channel in channels)
        return
    samples, gaps = _fill_gaps(samples)
    epochs = measures.cut_epochs(samples, sfreq)
    parts = measures.spectra(epochs)
    sizes = measures.sizes(epochs, parts)
    scale = _rescaling(samples, epochs, parts, sizes)
    if scale != 1:
        epochs, parts = replace(epochs, values=epochs.values * scale), parts * scale
        sizes = measures.sizes(epochs, parts)
    levels = samples[-1] * scale - epochs.values[:, -1, -1]
    dead = _dead(samples, epochs, sizes, levels, scale)
    for index, share in enumerate(gaps):
        if share > 0:
            amount = f"{share:.0%}" if share >= 0.01 else "a few"
            reason = f"Missing: {amount} of the samples are NaN. Check the link to the amplifier."
            yield Fault(channels[index].name, "bad" if share > 0.02 else "fair", reason)
        if index in dead and share < 0.25:
            yield Fault(channels[index].name, "bad", dead[index])
    alive = [index for index in range(len(channels)) if index not in dead]
    if not alive:
        return
    if dead:
        epochs, parts = replace(epochs, values=epochs.values[alive]), parts[:, alive]
        sizes = measures.sizes(epochs, parts)
    dc_coupled = bool(median(np.abs(levels[alive])) > _DC_OFFSET_UV)
    yield from signal_faults([channels[i] for i in alive], epochs, parts, sizes, dc_coupled)


def _fill_gaps(samples: Floats) -> tuple[Floats, Floats]:
    """The samples with lines drawn across NaN and overflow, and each channel's share of those."""
    usable = np.abs(samples) < 1e30
    if usable.all():
        return samples, np.zeros(samples.shape[1])
    filled, rows = np.where(usable, samples, 0.0), np.arange(len(samples))
    for column in np.flatnonzero(usable.any(axis=0) & ~usable.all(axis=0)):
        known = usable[:, column]
        filled[:, column] = np.interp(rows, rows[known], filled[known, column])
    return filled, 1 - usable.mean(axis=0)


def _rescaling(samples: Floats, epochs: Epochs, parts: Floats, sizes: Sizes) -> float:
    """A factor that brings EEG in a wrong unit to its own size; `refine` warns about the unit.

    EEG is stronger in slow waves than in fast ones, and alike at nearby electrodes. An amplifier's
    own noise is neither, and so a cap of dead electrodes stays flat.
    """
    alive = sizes.eeg > 1e-9
    size = float(median(sizes.eeg[alive]))
    plausible = (sizes.eeg > _PLAUSIBLE_EEG_UV[0]) & (sizes.eeg < _PLAUSIBLE_EEG_UV[1])
    if plausible.sum() >= 0.1 * alive.sum():
        counts = size > _LARGEST_EEG_UV and _are_counts(samples, epochs)
        return _USUAL_EEG_UV / size if counts else 1.0
    if (
        size <= 1.8 * median(sizes.noise[alive])
        and _unlikeness(epochs, parts[:, alive]) >= 0.7 * size
    ):
        return 1.0
    fitting = (factor for factor, least in _UNITS if least < size * factor < _LARGEST_EEG_UV)
    return next(fitting, _USUAL_EEG_UV / size)


def _are_counts(samples: Floats, epochs: Epochs) -> bool:
    """Whole numbers that are shaped like EEG, and too large even without their common signal."""
    # A file in volts leaves them only nearly whole.
    if np.median(np.abs(samples - np.round(samples))) > 0.01:
        return False
    own = replace(epochs, values=epochs.values - measures.common_signal(epochs.values))
    parts = measures.spectra(own)
    size = median(measures.sizes(own, parts).eeg)
    return bool(size > _LARGEST_EEG_UV and _unlikeness(own, parts) < 0.9 * size)


def _unlikeness(epochs: Epochs, parts: Floats) -> float:
    """How much a channel usually differs from the one most like it; for noise, 1.4 of its size."""
    apart = measures.differences(epochs, parts)
    np.fill_diagonal(apart, np.inf)
    return float(median(apart.min(axis=1)))


def _dead(
    samples: Floats, epochs: Epochs, sizes: Sizes, levels: Floats, scale: float
) -> dict[int, str]:
    """The reason for each channel that is flat or railed, by index."""
    limit = flat_limit(sizes.eeg)
    still = np.ptp(epochs.values, axis=2) < limit
    flat = (sizes.eeg < limit) & (sizes.mains < 10 * limit)
    dropped_out = (still.mean(axis=1) >= 0.2) | still[:, -1]
    # A constant among other large offsets is a dead channel; far beyond them, it is at a rail.
    rail = max(_LOWEST_RAIL_UV, 1.5 * np.abs(levels[~(flat | dropped_out)]).max(initial=0))
    some = samples[:: max(1, len(samples) // 2500)]
    dead = {}
    for extremes in (some.min(axis=0), some.max(axis=0)):
        held = some == extremes
        shares = (held[1:] & held[:-1]).mean(axis=0)
        # Zeros are a dropout, and a signal of a few converter steps sits at its extremes anyway.
        clipped = (shares > 0.01) & (np.abs(extremes) * scale > 40) & ~flat
        for index in np.flatnonzero(
            clipped | ((shares > 0.01) & (np.abs(extremes) * scale > rail))
        ):
            dead[int(index)] = f"Railed: the signal hits the amplifier's limit. {_REGAIN_CONTACT}"
    for index in np.flatnonzero(flat | dropped_out):
        if flat[index] and abs(levels[index]) > rail:
            reason = f"Railed: stuck at {levels[index]:.0f} µV. {_REGAIN_CONTACT}"
            dead[int(index)] = reason
        else:
            when = "no signal" if flat[index] else "the signal drops out"
            dead.setdefault(int(index), f"Flat: {when}. {_CHECK_LEAD}")
    return dead
