"""The changes that an experimenter makes to a setup. Each gives a new one."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from reachlab.errors import InputError
from reachlab.signals.setup.caps import Cap
from reachlab.signals.setup.channel_types import channel_type
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.setup.positions import standard_position
from reachlab.signals.setup.reference import interpolation, small_laplacian
from reachlab.signals.stream import VOLTAGE_TYPES, Channel


def rename(
    setup: AmplifierSetup, labels: Mapping[int, str], cap: Cap | None = None
) -> AmplifierSetup:
    """Name channels by index. Whichever channel had one of those names goes back to its number."""
    names = {index: standard_name(label) for index, label in labels.items()}
    places = cap.positions if cap else {}
    channels = []
    for index, channel in enumerate(setup.channels):
        if index in names:
            name = names[index]
            kind = channel_type(name)
            is_electrode = name in places or standard_position(name) is not None
            # A name that says nothing, such as `Spare`, leaves the type as it is.
            if kind != "eeg" or (is_electrode and channel.type not in VOLTAGE_TYPES):
                channel = _retyped(channel, kind, setup.channels)
            moved = is_electrode and name != channel.name
            position = places.get(name, None if moved else channel.position)
            channel = replace(channel, name=name, position=position)
        elif channel.name in names.values():
            # Some amplifiers count from Ch0, so that this number is another channel's.
            taken = any(other.name == f"Ch{index + 1}" for other in setup.channels)
            channel = replace(channel, name=f"Ch{index + 1}{'-2' * taken}", position=None)
        channels.append(channel)
    return _with_channels(setup, channels)


def set_type(setup: AmplifierSetup, indices: Collection[int], kind: str) -> AmplifierSetup:
    channels = [
        _retyped(channel, kind, setup.channels) if index in indices else channel
        for index, channel in enumerate(setup.channels)
    ]
    return _with_channels(setup, channels)


def set_unit(setup: AmplifierSetup, indices: Collection[int], to_uv: float) -> AmplifierSetup:
    channels = [
        replace(each, to_uv=to_uv) if index in indices and each.type in VOLTAGE_TYPES else each
        for index, each in enumerate(setup.channels)
    ]
    return _with_channels(setup, channels)


def set_use(setup: AmplifierSetup, names: Collection[str], use: str) -> AmplifierSetup:
    """`use` is `excluded`, `interpolated`, or `used` for neither."""
    if use == "interpolated":
        names = [c.name for c in setup.channels if c.name in names and c.type == "eeg"]

    def listed(now: Sequence[str], kind: str) -> tuple[str, ...]:
        return tuple(sorted({*now, *names} if use == kind else {*now} - {*names}))

    montage = replace(
        setup.montage,
        excluded=listed(setup.montage.excluded, "excluded"),
        interpolated=listed(setup.montage.interpolated, "interpolated"),
    )
    return replace(setup, montage=montage)


def fit_cap(setup: AmplifierSetup, cap: Cap) -> AmplifierSetup:
    """Give the cap's places to the channels that bear its names, or the names of its sockets."""
    sent = [standard_name(channel.label) for channel in setup.channels]
    # One or two of them, such as A1 and A2, are electrodes.
    sockets = cap.sockets if len(cap.sockets.keys() & set(sent)) > 4 else {}
    names = {i: c.name for i, c in enumerate(setup.channels) if c.name in cap.positions}
    names |= {index: sockets[label] for index, label in enumerate(sent) if label in sockets}
    fitted = rename(setup, names, cap)
    return replace(fitted, montage=replace(fitted.montage, cap=cap.name))


def label_in_order(setup: AmplifierSetup, cap: Cap) -> AmplifierSetup:
    """For a cap that lists its electrodes as they are wired."""
    eeg = [index for index, channel in enumerate(setup.channels) if channel.type == "eeg"]
    if len(eeg) != len(cap.names):
        raise InputError(
            f"{cap.name} has {len(cap.names)} electrodes, and there are {len(eeg)} EEG channels. "
            "Correct the channels' types, or assign them one by one on the head."
        )
    return rename(setup, dict(zip(eeg, cap.names, strict=True)), cap)


def check_usable(setup: AmplifierSetup) -> None:
    """Refuse now what calibration would refuse later."""
    setup.check()
    montage = setup.montage
    if both := [name for name in montage.linked if name in montage.excluded]:
        raise InputError(f"{both[0]} is part of the linked reference. Change the reference first.")
    voltages = [channel.name for channel in setup.channels if channel.type in VOLTAGE_TYPES]
    if other := [name for name in montage.linked if name not in voltages]:
        raise InputError(f"{other[0]} cannot be a reference. Give it the type EEG first.")
    kept = [channel for channel in setup.channels if channel.name not in montage.excluded]
    interpolation(kept, montage.interpolated)
    if montage.scheme == "laplacian":
        small_laplacian(kept)


def usual_unit(channels: Sequence[Channel]) -> float:
    """The `to_uv` of most of the EEG."""
    units = Counter(channel.to_uv for channel in channels if channel.type == "eeg")
    return units.most_common(1)[0][0] if units else 1.0


def _retyped(channel: Channel, kind: str, others: Sequence[Channel]) -> Channel:
    if kind not in VOLTAGE_TYPES:
        return replace(channel, type=kind, to_uv=1.0)
    to_uv = channel.to_uv if channel.type in VOLTAGE_TYPES else usual_unit(others)
    return replace(channel, type=kind, to_uv=to_uv)


def _with_channels(setup: AmplifierSetup, channels: Sequence[Channel]) -> AmplifierSetup:
    """What the montage says of a channel stays with it under its new name."""
    now = {old.name: new for old, new in zip(setup.channels, channels, strict=True)}

    def follow(names: Sequence[str], types: Collection[str]) -> tuple[str, ...]:
        return tuple(now[name].name for name in names if now[name].type in types)

    montage = replace(
        setup.montage,
        linked=follow(setup.montage.linked, VOLTAGE_TYPES),
        excluded=follow(setup.montage.excluded, VOLTAGE_TYPES),
        interpolated=follow(setup.montage.interpolated, ("eeg",)),
    )
    return replace(setup, channels=tuple(channels), montage=montage)
