"""What the experimenter has said about an amplifier's channels, and how they are to be used."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from reachlab.errors import InputError, name_some
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.stream import (
    CHANNEL_TYPES,
    VOLTAGE_TYPES,
    Channel,
    StreamInfo,
    TypeWarning,
    UnitWarning,
)

MAX_DELAY_MS = 1000.0


@dataclass(frozen=True)
class Montage:
    """It acts on what a decoder reads. The recording always holds the samples as they came."""

    scheme: Literal["average", "laplacian", "linked"] = "average"
    linked: tuple[str, ...] = ()
    """The electrodes whose mean is the `linked` reference."""
    excluded: tuple[str, ...] = ()
    interpolated: tuple[str, ...] = ()
    """Bad electrodes that are rebuilt from the others instead of being dropped."""
    cap: str = ""
    reference: str = ""
    """Where the amplifier's own reference is, and in `ground` its ground."""
    ground: str = ""
    delay_ms: float = 0.0
    """How long the amplifier takes from the scalp to the time stamp, which LSL cannot know."""


@dataclass(frozen=True)
class AmplifierSetup:
    channels: tuple[Channel, ...]
    """In the stream's order, in place of what the source says of them."""
    montage: Montage = Montage()
    sets_units: bool = True
    """Otherwise each channel keeps its source's unit, which differs between file formats."""

    def apply(self, info: StreamInfo) -> StreamInfo:
        self._check_fit(info)
        pairs = list(zip(self.channels, info.channels, strict=True))
        channels = tuple(self._merge(ours, theirs) for ours, theirs in pairs)
        changes = list(zip(channels, info.channels, strict=True))
        settled: list[type] = []
        if any(new.to_uv != old.to_uv for new, old in changes if new.type == "eeg"):
            settled.append(UnitWarning)
        if any((new.name, new.type) != (old.name, old.type) for new, old in changes):
            settled.append(TypeWarning)
        warnings = tuple(text for text in info.warnings if type(text) not in settled)
        return replace(info, channels=channels, warnings=warnings)

    def check(self) -> None:
        """Refuse a setup that contradicts itself."""
        names, montage = Counter(channel.name for channel in self.channels), self.montage
        if twice := [name for name, count in names.items() if count > 1]:
            raise InputError(f"Two channels are called {name_some(twice)}. Rename one of them.")
        if not all(name.strip() for name in names):
            raise InputError("A channel has no name. Give it one.")
        if unknown := sorted({channel.type for channel in self.channels} - {*CHANNEL_TYPES}):
            raise InputError(
                f"There is no channel type '{unknown[0]}'. Use {', '.join(CHANNEL_TYPES)}."
            )
        used = (*montage.linked, *montage.excluded, *montage.interpolated)
        if missing := [name for name in used if name not in names]:
            raise InputError(
                f"The montage uses {name_some(missing)}, and there is no such channel. Choose "
                f"among {name_some(names)}."
            )
        if montage.scheme == "linked" and not montage.linked:
            raise InputError("A linked reference needs its electrodes, such as M1 and M2.")
        if not 0 <= montage.delay_ms <= MAX_DELAY_MS:
            raise InputError(f"The amplifier's delay must be 0 to {MAX_DELAY_MS:g} ms.")

    def _merge(self, ours: Channel, theirs: Channel) -> Channel:
        to_uv = ours.to_uv if self.sets_units else theirs.to_uv
        return replace(
            ours,
            to_uv=to_uv if ours.type in VOLTAGE_TYPES else 1.0,
            label=theirs.label,
            impedance_kohm=theirs.impedance_kohm,
        )

    def _check_fit(self, info: StreamInfo) -> None:
        remedy = "Choose the montage that was saved for this amplifier."
        if len(self.channels) != len(info.channels):
            raise InputError(
                f"The montage is for {len(self.channels)} channels, and {info.name} has "
                f"{len(info.channels)}. {remedy}"
            )
        for number, (ours, theirs) in enumerate(zip(self.channels, info.channels, strict=True), 1):
            # A session's own recording is labelled with the names that the montage gave.
            known = {standard_name(ours.label), ours.name}
            given = {standard_name(theirs.label), theirs.name}
            if ours.label and theirs.label and not known & given:
                raise InputError(
                    f"Channel {number} of {info.name} is {theirs.label}, and the montage was made "
                    f"for {ours.label} there. {remedy}"
                )
