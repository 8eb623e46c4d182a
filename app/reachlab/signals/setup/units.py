"""Units of voltage in their many spellings, and whether a signal's size fits its unit."""

import re

import numpy as np

from reachlab.arrays import Floats

_PREFIXES = {
    "": 1e6,
    **dict.fromkeys(("m", "milli"), 1e3),
    # The last two are µ after UTF-8 was read as Windows-1252, and the reverse.
    **dict.fromkeys(("u", "µ", "μ", "micro", "mikro", "mu", "mc", "âµ", "\ufffd"), 1.0),
    **dict.fromkeys(("n", "nano"), 1e-3),
}
_VOLTAGE = re.compile(r"(?P<prefix>.*?)(?:volts?|v)")
# MNE's LSL outlets give the power of ten. Their 0 also means "not set", so it is left unknown.
_POWERS_OF_TEN = {"-3": 1e3, "-6": 1.0, "-9": 1e-3}
UNIT_NAMES = {1e6: "volts", 1e3: "millivolts", 1.0: "microvolts", 1e-3: "nanovolts"}

_SET_GAIN = "set the microvolts per count in the montage"
_LARGE_UV = 120.0
TYPICAL_UV = 10.0
"""The usual `signal_size` of scalp EEG."""
PLAUSIBLE_UV = (0.2, 1000.0)
"""The `signal_size` of most of a cap lies between these, unless the unit is wrong."""


def microvolts_per(unit: str) -> float | None:
    """How many microvolts one `unit` is, or None if it is no known unit of voltage."""
    word = re.sub(r"[\s_()\[\].\0]|(?<=\w)-", "", unit).lower()
    voltage = _VOLTAGE.fullmatch(word)
    return _PREFIXES.get(voltage["prefix"]) if voltage else _POWERS_OF_TEN.get(word)


def signal_size(samples: Floats, sfreq: float) -> Floats:
    """Each channel's robust amplitude, (n_channels,), without offset, drift or mains.

    Samples 100 ms apart are at the same phase of both 50 and 60 Hz, so mains cancels between them.
    """
    lag = max(1, min(round(sfreq / 10), len(samples) // 2))
    every = max(1, len(samples) // 1000)
    with np.errstate(invalid="ignore", over="ignore"):
        changes = samples[lag::every] - samples[:-lag:every]
    changes = np.where(np.isfinite(changes), changes, 0.0)
    return np.median(np.abs(changes - np.median(changes, axis=0)), axis=0)


def unit_warning(size_uv: float, to_uv: float) -> str | None:
    """A sentence if EEG of this `signal_size`, read with this factor, cannot be in that unit."""
    if size_uv <= 0 or PLAUSIBLE_UV[0] <= size_uv <= _LARGE_UV:
        return None
    raw = size_uv / to_uv
    likely = min(UNIT_NAMES, key=lambda factor: abs(np.log(raw * factor / TYPICAL_UV)))
    taken = UNIT_NAMES.get(to_uv, f"units of {to_uv:g} µV")
    size = np.format_float_positional(size_uv, precision=2, fractional=False, trim="-")
    problem = (
        f"Read as {taken}, the EEG is about {size} µV, far too "
        f"{'small' if size_uv < TYPICAL_UV else 'large'} for the scalp (5 to 50 µV)."
    )
    if _LARGE_UV < size_uv <= PLAUSIBLE_UV[1]:
        return (
            f"{problem} Check the reference and ground electrodes. If the values are the "
            f"amplifier's raw counts, {_SET_GAIN}."
        )
    if likely != to_uv and PLAUSIBLE_UV[0] <= raw * likely <= PLAUSIBLE_UV[1]:
        or_counts = f" If they are raw counts, {_SET_GAIN}." if likely < 1 else ""
        return (
            f"{problem} The values are probably in {UNIT_NAMES[likely]}. If the electrodes are "
            f"connected, set that unit in the montage.{or_counts}"
        )
    return f"{problem} The values fit no unit of voltage. If they are raw counts, {_SET_GAIN}."
