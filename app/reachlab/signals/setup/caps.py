"""The caps that Reachlab knows without an electrode file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reachlab.arrays import Vector
from reachlab.errors import InputError
from reachlab.signals.setup.positions import position_table


@dataclass(frozen=True)
class Cap:
    name: str
    positions: Mapping[str, Vector]
    """By electrode name, in the cap's order; metres in MNE's head frame."""
    description: str = ""
    sockets: Mapping[str, str] = field(default_factory=dict)
    """The electrode behind each label that the amplifier sends instead (`A1` to `Fp1`)."""
    warnings: tuple[str, ...] = ()
    """What was doubtful about the file it came from, in sentences for the user."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.positions)


_TEN_TWENTY = "Fp1 Fpz Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 Oz O2"
_TEN_TEN = """
    Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F9 F7 F5 F3 F1 Fz F2 F4 F6 F8 F10
    FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10 T9 T7 C5 C3 C1 Cz C2 C4 C6 T8 T10
    TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10
    PO9 PO7 PO3 POz PO4 PO8 PO10 O1 Oz O2 I1 Iz I2"""
_ACTICAP_64 = """
    Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 TP9 CP5 CP1 CP2 CP6 TP10
    P7 P3 Pz P4 P8 PO9 O1 Oz O2 PO10 AF7 AF3 AF4 AF8 F5 F1 F2 F6 FT9 FT7 FC3 FC4 FT8 FT10
    C5 C1 C2 C6 TP7 CP3 CPz CP4 TP8 P5 P1 P2 P6 PO7 PO3 POz PO4 PO8"""
# In the order of the sockets A1 to B32.
_BIOSEMI = {
    16: "Fp1 Fp2 F4 Fz F3 T7 C3 Cz C4 T8 P4 Pz P3 O1 Oz O2",
    32: """Fp1 AF3 F7 F3 FC1 FC5 T7 C3 CP1 CP5 P7 P3 Pz PO3 O1 Oz
        O2 PO4 P4 P8 CP6 CP2 C4 T8 FC6 FC2 F4 F8 AF4 Fp2 Fz Cz""",
    64: """Fp1 AF7 AF3 F1 F3 F5 F7 FT7 FC5 FC3 FC1 C1 C3 C5 T7 TP7
        CP5 CP3 CP1 P1 P3 P5 P7 P9 PO7 PO3 O1 Iz Oz POz Pz CPz
        Fpz Fp2 AF8 AF4 AFz Fz F2 F4 F6 F8 FT8 FC6 FC4 FC2 FCz Cz
        C2 C4 C6 T8 TP8 CP6 CP4 CP2 P2 P4 P6 P8 P10 PO8 PO4 O2""",
}
_BIOSEMI_SIZES = (*_BIOSEMI, 128, 160, 256)
_EGI_SIZES = (32, 64, 128, 256)

_NAMED = {
    "10-20": (_TEN_TWENTY, "The 21 scalp positions of the international 10-20 system."),
    "10-10": (_TEN_TEN, "The 10-10 system, down to the level of the ears."),
    **{
        f"BioSemi {size}": (names, f"BioSemi's {size}-electrode cap, in the order of its sockets.")
        for size, names in _BIOSEMI.items()
    },
    "actiCAP 64": (_ACTICAP_64, "Brain Products' classic 64-electrode layout."),
    "Unicorn": ("Fz C3 Cz C4 Pz PO7 Oz PO8", "g.tec Unicorn Hybrid Black."),
    "Muse": ("TP9 AF7 AF8 TP10", "The Muse headband."),
    "OpenBCI Cyton": ("Fp1 Fp2 C3 C4 P7 P8 O1 O2", "The Ultracortex headset's default wiring."),
    "Korik 2019 two arms": (
        "F3 F4 FC5 FC1 FCz FC2 FC6 C3 Cz C4 CP5 CP1 CP2 CP6 P3 P4",
        "An approximation: the text gives 16 electrodes spread evenly near the sensorimotor "
        "cortex, and does not name them. Reference on the left earlobe, ground at AFz.",
    ),
    "Korik 2019 thesis, sensorimotor": (
        "FC3 FC4 C5 C3 C1 C2 C4 C6 CP3 CP4",
        "The ten electrodes with which the offline study chose its time lags.",
    ),
    "Mondini 2019 ERD feedback": (
        "FCz FC2 FC4 FC6 Cz C2 C4 C6 CPz CP2 CP4 CP6",
        "Twelve electrodes over the right motor cortex. Ground at Pz.",
    ),
    "Mondini 2019 pursuit": (
        _ACTICAP_64,
        "An approximation: the text gives 64 actiCAP electrodes at 10-10 positions, so this is "
        "the maker's classic layout. Reference on the right mastoid, ground at AFz.",
    ),
    "Mondini 2019 SSVEP": ("PO7 PO8 PO3 PO4 O1 O2 POz Oz", "Eight occipital electrodes."),
    "Almeida 2017 circles": (
        _ACTICAP_64,
        "An approximation: the text gives 64 actiCAP electrodes at 10-10 positions, and does not "
        "say which three were moved to the eyes. Reference on the right mastoid, ground at AFz.",
    ),
}
_NUMBERED = {
    **{
        f"BioSemi {size}": f"BioSemi's {size}-electrode cap. C3 or A1 is a socket's number here."
        for size in _BIOSEMI_SIZES
        if size not in _BIOSEMI
    },
    **{
        f"EGI {size}": f"The {size}-electrode HydroCel Geodesic Sensor Net, and its reference Cz."
        for size in _EGI_SIZES
    },
}


def builtin_caps() -> tuple[str, ...]:
    """The names that `load_cap` takes: the two standards, and then by maker or paper."""

    def natural(name: str) -> list[str]:
        return [word.lower().zfill(4) if word.isdigit() else word.lower() for word in name.split()]

    standards = ("10-20", "10-10")
    return (*standards, *sorted({*_NAMED, *_NUMBERED} - {*standards}, key=natural))


def load_cap(name: str) -> Cap:
    """A built-in cap. Case, spaces and hyphens in its name do not matter."""
    known = {_key(each): each for each in builtin_caps()}.get(_key(name))
    if known is None:
        raise InputError(
            f"There is no built-in cap '{name}'. Choose one of {'; '.join(builtin_caps())}; "
            "or load an electrode file."
        )
    if known in _NUMBERED:
        return Cap(known, position_table(known.lower().replace(" ", "-")), _NUMBERED[known])
    names, description = _NAMED[known]
    positions = {each: position_table("10-05")[each] for each in names.split()}
    sockets = {_socket(index): each for index, each in enumerate(positions)}
    return Cap(known, positions, description, sockets if known.startswith("BioSemi") else {})


def numbered_cap(labels: Sequence[str]) -> Cap | None:
    """The BioSemi or EGI cap that a stream's numbered labels point to, if any."""
    given = set(labels)
    sockets = [index for index in range(256) if _socket(index) in given]
    # A1 and A2 are also the ears, but no naming system has A3 or beyond.
    if len(given & {_socket(index) for index in range(2, 32)}) >= 4:
        if given & {"Cz", "Fz", "Pz"} or "A1" not in given:
            return None
        return load_cap(f"BioSemi {min(size for size in _BIOSEMI_SIZES if size > sockets[-1])}")
    numbers = {int(label[1:]) for label in given if re.fullmatch(r"E[0-9]{1,3}", label)}
    for size in _EGI_SIZES:
        if numbers - {size + 1} == set(range(1, size + 1)):
            return load_cap(f"EGI {size}")
    return None


def numbered_positions(labels: Sequence[str]) -> Mapping[str, Vector]:
    """The position of each label on its `numbered_cap`; empty without one."""
    cap = numbered_cap(labels)
    if cap is None:
        return {}
    if cap.sockets:
        return {socket: cap.positions[name] for socket, name in cap.sockets.items()}
    if "Cz" in cap.positions:
        # EGI sends its reference as one more numbered channel.
        return {**cap.positions, f"E{len(cap.positions)}": cap.positions["Cz"]}
    return cap.positions


def _socket(index: int) -> str:
    return f"{chr(ord('A') + index // 32)}{index % 32 + 1}"


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
