"""Presets for the amplifiers whose LSL programs leave something unsaid.

They give each maker's usual wiring, which a lab may have changed. No hardware was tried;
docs/electrodes.md says what each was compared with. A reference or ground that the lab chooses is
left empty, as it would go into the session's record unseen.
"""

import re
from dataclasses import dataclass, replace

from reachlab.errors import InputError
from reachlab.signals.setup.assigning import fit_cap, rename, set_type
from reachlab.signals.setup.caps import load_cap, numbered_cap
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.setup.sensors import NUMBERED
from reachlab.signals.stream import StreamInfo, TypeWarning


@dataclass(frozen=True)
class Preset:
    name: str
    stream: str
    """A pattern for the names that its stream usually has."""
    advice: str
    reference: str = ""
    ground: str = ""
    wirings: tuple[str, ...] = ()
    """The channels in order, for each size that it comes in."""


def _cap(name: str) -> str:
    return " ".join(load_cap(name).names)


_ACTICAP = _cap("actiCAP 64")
_ACTICAP_SLIM = """Fp1 Fz F3 F7 FT9 FC5 FC1 C3 T7 TP9 CP5 CP1 Pz P3 P7 O1
    Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 FT10 FC6 FC2 F4 F8 Fp2"""
_ACTICAP_SLIM_64 = f"""{_ACTICAP_SLIM} AF7 AF3 AFz F1 F5 FT7 FC3 C1 C5 TP7 CP3 P1 P5 PO7 PO3 POz
    PO4 PO8 P6 P2 CPz CP4 TP8 C6 C2 FC4 FT8 F6 AF8 AF4 F2 Iz"""
_CYTON = _cap("OpenBCI Cyton")
_WAVEGUARD = """Fp1 Fpz Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 M1 T7 C3 Cz C4 T8 M2 CP5 CP1 CP2 CP6
    P7 P3 Pz P4 P8 POz O1"""
_WAVEGUARD_64 = f"""{_WAVEGUARD} O2 EOG AF7 AF3 AF4 AF8 F5 F1 F2 F6 FC3 FCz FC4 C5 C1 C2 C6
    CP3 CP4 P5 P1 P2 P6 PO5 PO3 PO4 PO6 FT7 FT8 TP7 TP8 PO7 PO8 Oz"""
_UNICORN_SENSORS = "AccX AccY AccZ GyroX GyroY GyroZ Battery Counter Validation"
_CHECK_ORDER = "Check the order against the cap's data sheet."
# A trigger and a counter after the electrodes cannot always be told from dead electrodes.
_MOST_EXTRAS = 2

_UNICORN = Preset(
    "g.tec Unicorn", r"unicorn|^un-\d{4}", "Its eight electrodes are fixed in the cap.",
    wirings=(_cap("Unicorn"), f"{_cap('Unicorn')} {_UNICORN_SENSORS}"),
)  # fmt: skip
PRESETS = (
    Preset(
        "ANT eego", r"eego", f"{_CHECK_ORDER} Its values may be volts, whatever the stream says.",
        "CPz", "AFz", (f"{_WAVEGUARD} Oz O2", _WAVEGUARD_64),
    ),
    Preset(
        "BioSemi", r"biosemi", "Its EEG is unreferenced. Label the EX channels that you use.",
        "CMS", "DRL",
    ),
    Preset(
        "Brain Products actiCHamp, LiveAmp", r"actichamp|liveamp",
        f"Channels without labels are named Fp1, Fz, F3 and so on. {_CHECK_ORDER}",
        wirings=(_ACTICAP_SLIM, _ACTICAP_SLIM_64),
    ),
    Preset(
        "Brain Products BrainAmp", r"brainamp|brainvision",
        f"Channels without labels are named Fp1, Fp2, F7 and so on. {_CHECK_ORDER}",
        wirings=(" ".join(_ACTICAP.split()[:32]), _ACTICAP),
    ),
    Preset("CGX", r"cgx|cognionics", "Switch its impedance check off before a run."),
    Preset("EGI", r"\begi\b|netamp", "Switch its impedance check off before a run.", "Cz"),
    Preset(
        "g.tec g.NEEDaccess", r"g\.(?:usbamp|hiamp|nautilus|need)",
        "The impedances in its header date from before the stream began.",
    ),
    _UNICORN,
    Preset("Muse", r"muse", "Wet the sensors behind the ears.", "Fpz", wirings=(_cap("Muse"),)),
    Preset(
        "OpenBCI", r"obci|openbci|cyton",
        "This is the Ultracortex's default wiring. Stream the raw time series from the GUI.",
        wirings=(_CYTON, f"{_CYTON} F7 F8 F3 F4 T7 T8 P3 P4"),
    ),
    Preset("Wearable Sensing DSI-24", r"dsi|^ws-", "Label X1 to X3 if you use them.", "Pz", "Fpz"),
)  # fmt: skip


def likely_preset(info: StreamInfo) -> Preset | None:
    return next((p for p in PRESETS if re.search(p.stream, info.name, re.IGNORECASE)), None)


def apply_preset(setup: AmplifierSetup, preset: Preset) -> AmplifierSetup:
    """Labels that the amplifier itself sends are kept."""
    eeg = [index for index, channel in enumerate(setup.channels) if channel.type == "eeg"]
    labels = [setup.channels[index].label for index in eeg]
    if cap := numbered_cap(labels):
        setup = fit_cap(setup, cap)
    elif preset.wirings and all(map(_says_nothing, labels)):
        setup = _wire(setup, preset, eeg)
    montage = replace(
        setup.montage,
        reference=preset.reference or setup.montage.reference,
        ground=preset.ground or setup.montage.ground,
    )
    return replace(setup, montage=montage)


def label_if_known(info: StreamInfo, stream_type: str) -> StreamInfo:
    """Only the Unicorn's wiring cannot be changed, so only it is labelled without asking."""
    size, unlabelled = len(info.channels), all(_says_nothing(c.label) for c in info.channels)
    by_name = likely_preset(info) is _UNICORN and size in (8, 17)
    by_shape = (stream_type.lower(), size, info.sfreq) == ("data", 17, 250)
    if not (unlabelled and len(info.names_of("eeg")) == size and (by_name or by_shape)):
        return info
    warning = TypeWarning(
        "The stream has no labels. It looks like a g.tec Unicorn's, and was given those. If it is "
        "another amplifier, assign its channels."
    )
    channels = apply_preset(AmplifierSetup(info.channels), _UNICORN).channels
    return replace(info, channels=channels, warnings=(*info.warnings, warning))


def _says_nothing(label: str) -> bool:
    return not label or bool(NUMBERED.fullmatch(re.sub(r"(?i)^(?:exg|eeg)[\s_]*", "", label)))


def _wire(setup: AmplifierSetup, preset: Preset, eeg: list[int]) -> AmplifierSetup:
    wirings = [wiring.split() for wiring in preset.wirings]
    for names in wirings:
        if len(names) == len(setup.channels):
            return rename(setup, dict(enumerate(names)))
    for names in wirings:
        if 0 <= len(eeg) - len(names) <= _MOST_EXTRAS:
            named = rename(setup, dict(zip(eeg, names, strict=False)))
            return set_type(named, eeg[len(names) :], "misc")
    sizes = " or ".join(str(len(names)) for names in wirings)
    raise InputError(
        f"The preset {preset.name} is for {sizes} channels, and there are {len(eeg)} of EEG. "
        "Choose a cap, and assign the channels on the head."
    )
