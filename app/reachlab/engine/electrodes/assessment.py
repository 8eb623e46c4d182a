"""All that some seconds of a stream say about its electrodes, for the window and for `check`."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from reachlab.engine.electrodes.messages import Findings
from reachlab.signals.quality.impedance import Impedances, without_test_signal
from reachlab.signals.quality.spectrum import welch
from reachlab.signals.quality.verdicts import ImpedanceLimits, Verdict, judge
from reachlab.signals.setup.channels import amplitude_warning
from reachlab.signals.stream import StreamInfo

NO_EEG = (
    "None of the channels is EEG. Choose the amplifier's EEG stream, or set the channels' types in "
    "a montage."
)


class Assessment(NamedTuple):
    verdicts: tuple[Verdict, ...]
    findings: Findings


def assess(
    info: StreamInfo,
    samples: NDArray[Any],
    limits: ImpedanceLimits,
    impedances: Impedances | None,
    with_spectrum: bool = False,
) -> Assessment:
    """`samples` (n_samples, n_channels) are as they arrived."""
    eeg = info.indices(info.names_of("eeg"))
    warnings: list[str | None] = [None if eeg else NO_EEG]
    microvolts = info.microvolts(samples)
    spectrum = welch(microvolts[:, eeg], info.sfreq) if with_spectrum and eeg else None
    kohm = impedances.of(info.channels) if impedances else {}
    if impedances and not kohm:
        warnings.append(
            f"{impedances.origin} sends impedances, but under none of these channels' labels, so "
            "they are not shown. Give both streams the same labels."
        )
    test_signal = ""
    if impedances and impedances.live:
        microvolts, hz = without_test_signal(microvolts, info.sfreq)
        if hz is not None:
            test_signal = (
                f"The amplifier is measuring impedance, which puts a {hz:g} Hz test signal in the "
                "EEG. Switch the measurement off before a run."
            )
    if not test_signal:
        newest = samples[-round(4 * info.sfreq) :].astype(float)
        warnings.append(amplitude_warning(info.channels, newest, info.sfreq))
    verdicts = judge(info, microvolts, limits, kohm)
    origin = _origin(verdicts, impedances if kohm else None, limits)
    findings = Findings(tuple(filter(None, warnings)), test_signal, origin, limits, spectrum)
    return Assessment(verdicts, findings)


def _origin(
    verdicts: tuple[Verdict, ...], impedances: Impedances | None, limits: ImpedanceLimits
) -> str:
    if all(verdict.impedance_kohm is None for verdict in verdicts):
        return ""
    if impedances is None:
        origin = "from the header, as measured beforehand"
    elif impedances.live:
        origin = f"live from {impedances.origin}"
    else:
        origin = f"from {impedances.origin}, {max(1, round(impedances.age / 60))} min ago"
    return (
        f"Impedances in kΩ, {origin}. Good up to {limits.good_kohm:g}, fair up to "
        f"{limits.fair_kohm:g}."
    )
