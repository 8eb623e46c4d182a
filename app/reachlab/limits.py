"""The largest and fastest streams, the longest trials and the smallest screen for Reachlab."""

from reachlab.errors import InputError

MAX_CHANNELS = 512
MIN_SFREQ = 50
MAX_SFREQ = 20000
MAX_WINDOW_SECONDS = 600
SMALLEST_SCREEN = (1366, 768)
_SHORTEST_WINDOW_SECONDS = 0.05


def check_stream(name: str, n_channels: int, sfreq: float) -> None:
    """Refuse a stream or recording beyond the limits, before any work is spent on it."""
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise InputError(
            f"{name} has {n_channels} channels, and Reachlab takes 1 to {MAX_CHANNELS}. Select "
            "the channels that you need in the program that it comes from."
        )
    if not sfreq > 0:
        raise InputError(
            f"{name} has no regular sampling rate, so it cannot be EEG. Choose a stream that is "
            f"sampled at {MIN_SFREQ} to {MAX_SFREQ} Hz."
        )
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        remedy = "Record at a higher rate" if sfreq < MIN_SFREQ else "Lower the rate, or resample"
        raise InputError(
            f"{name} is sampled at {sfreq:g} Hz, and Reachlab takes {MIN_SFREQ} to {MAX_SFREQ} Hz. "
            f"{remedy}."
        )


def check_window(start: float, end: float) -> tuple[float, float]:
    """A trial, in seconds after its event."""
    if not (
        -MAX_WINDOW_SECONDS <= start < end - _SHORTEST_WINDOW_SECONDS and end <= MAX_WINDOW_SECONDS
    ):
        raise InputError(
            f"A trial cannot run from {start:g} to {end:g} s after its event. Give a start and a "
            f"later end, within {MAX_WINDOW_SECONDS} s of the event."
        )
    return start, end
