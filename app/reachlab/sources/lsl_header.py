"""What an LSL stream's full description says. Only an opened inlet has it."""

from dataclasses import replace
from xml.etree import ElementTree

from reachlab.signals.quality.impedance import kohm_per
from reachlab.signals.setup.channel_types import channel_type
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import StreamInfo
from reachlab.text import parse_number


def describe(xml: str) -> StreamInfo:
    root = ElementTree.fromstring(xml)
    labels, types, units, impedances = channel_fields(xml, "label", "type", "unit", "impedance")
    # An unlabelled stream of type Accelerometer holds no EEG. An unknown type says nothing.
    if channel_type(whole := root.findtext("type", "")) != "eeg":
        types = [declared or whole for declared in types]
    channels, warnings = describe_channels(labels, types, units), []
    listed = len(root.findall("desc/channels/channel"))
    if listed not in (0, len(channels)):
        warnings.append(
            f"The stream describes {listed} channels and sends {len(channels)}, so its labels "
            "were not used. Correct them in the amplifier's program, or assign them here."
        )
    # Connectors write 0 or -1 for an electrode that they have not measured.
    measured = {
        i: value for i, text in enumerate(impedances) if (value := parse_number(text) or 0) > 0
    }
    to_kohm = kohm_per("", list(measured.values()))
    if to_kohm != 1:
        warnings.append("The header's impedances have no unit. By their size they were read as Ω.")
    return StreamInfo(
        name=root.findtext("name", ""),
        sfreq=float(root.findtext("nominal_srate", "0")),
        channels=tuple(
            replace(channel, impedance_kohm=measured[i] * to_kohm) if i in measured else channel
            for i, channel in enumerate(channels)
        ),
        simulated=root.findtext("desc/reachlab/simulated") == "true",
        warnings=tuple(warnings),
    )


def channel_fields(xml: str, *fields: str) -> list[list[str]]:
    """For each field, its text in each channel; empty where the stream does not say."""
    root = ElementTree.fromstring(xml)
    count = int(root.findtext("channel_count", "0"))
    listed = root.findall("desc/channels/channel")
    if len(listed) != count:
        listed = [ElementTree.Element("channel")] * count
    return [[channel.findtext(field, "") for channel in listed] for field in fields]
