"""How a flicker is recognised: the keys that a protocol and `calibrate --set` share."""

from reachlab.protocols.section import Section, key


class Recognition(Section):
    window_seconds: float = key(
        "Window (s)", "Each decision rests on this many seconds of EEG.", 1.5, ge=0.5, le=10
    )
    harmonics: int = key(
        "Harmonics", "Multiples of each frequency to look for, itself included.", 3, ge=1, le=6
    )
    correlations: int = key(
        "Correlations",
        "For cca: the norm takes this many canonical correlations. 1 switches it off.",
        6,
        ge=1,
        le=12,
    )
    sinc_prefilter: bool = key(
        "Sinc prefilter", "For cca: keep only 1 Hz around each harmonic.", True
    )


def flicker_label(hz: float) -> str:
    return f"{hz:g}Hz"
