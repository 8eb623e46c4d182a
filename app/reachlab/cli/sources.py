"""`reachlab check`, `reachlab info` and `reachlab publish`."""

import math
import signal
import threading
from dataclasses import asdict
from pathlib import Path

import click

from reachlab.cli.output import PATH, SEED, clock, json_option, print_json, print_table, say, warn
from reachlab.errors import InputError

source_option = click.option(
    "--source",
    required=True,
    help="sim, sim:difficulty=0.5, lsl, lsl:NAME, brainflow:BOARD, or a recording.",
)


@click.command()
@json_option
def streams(as_json: bool) -> None:
    """List every numeric LSL stream."""
    from reachlab.sources.lsl import find_streams

    found = find_streams()
    if as_json:
        print_json({"streams": [asdict(stream) for stream in found]})
    elif found:
        print_table(
            ["Source", "Type", "Channels", "Hz", "Computer"],
            ([s.source, s.type, str(s.n_channels), f"{s.sfreq:g}", s.host] for s in found),
        )
    else:
        say("No stream was found. Start the amplifier's LSL program.")


@click.command()
@source_option
@click.option("--seconds", default=10.0, type=click.FloatRange(2, 600), help="How long to listen.")
@click.option("--montage", type=PATH, help="A montage that was saved on the Electrodes page.")
@click.option("--protocol", help="Take the limits for impedance from this protocol.")
@json_option
def check(
    source: str, seconds: float, montage: Path | None, protocol: str | None, as_json: bool
) -> None:
    """Judge every electrode."""
    from reachlab.engine.electrodes.checking import check_electrodes
    from reachlab.protocols.loading import load_protocol
    from reachlab.signals.quality.verdicts import DEFAULT_LIMITS, ImpedanceLimits
    from reachlab.storage.montage_file import load_setup

    if math.isnan(seconds):
        raise InputError("--seconds is not a number. Give one from 2 to 600.")
    limits = DEFAULT_LIMITS
    if protocol is not None:
        wanted = load_protocol(protocol).electrodes
        limits = ImpedanceLimits(wanted.good_kohm, wanted.fair_kohm)
    found = check_electrodes(source, seconds, load_setup(montage) if montage else None, limits)
    for warning in found.warnings:
        warn(warning)
    if as_json:
        print_json(
            {
                "channels": [asdict(verdict) for verdict in found.verdicts],
                "simulated": found.info.simulated,
                "warnings": found.warnings,
                "notes": found.notes,
            }
        )
        return
    print_table(
        ["Electrode", "Verdict", "kΩ", "What is wrong"],
        (
            [
                v.name,
                v.status,
                "" if v.impedance_kohm is None else f"{v.impedance_kohm:.4g}",
                " ".join(v.reasons),
            ]
            for v in found.verdicts
        ),
    )
    say(" ".join(found.notes))


@click.command()
@click.argument("recording", type=PATH)
@json_option
def info(recording: Path, as_json: bool) -> None:
    """Say what a recording holds."""
    from reachlab.analysis.contents import channel_sds, count_events
    from reachlab.storage.formats import open_recording

    opened = open_recording(recording)
    stream, events = opened.info, count_events(opened)
    channels = [
        {"name": channel.name, "type": channel.type, "sd_uv": sd, "label": channel.label}
        for channel, sd in zip(stream.channels, channel_sds(opened), strict=True)
    ]
    for warning in stream.warnings:
        warn(warning)
    if as_json:
        print_json(
            {
                "rate": stream.sfreq,
                "samples": opened.n_samples,
                "events": events,
                "channels": channels,
                "simulated": stream.simulated,
                "warnings": stream.warnings,
            }
        )
        return
    click.echo(
        f"{len(channels)} channels at {stream.sfreq:g} Hz, {opened.n_samples} samples "
        f"({clock(opened.n_samples / stream.sfreq)} min:s){', simulated' * stream.simulated}\n"
    )
    print_table(
        ["Channel", "Type", "SD (µV)"],
        (
            [str(c["name"]), str(c["type"]), "" if c["sd_uv"] is None else f"{c['sd_uv']:.4g}"]
            for c in channels
        ),
    )
    click.echo()
    print_table(["Event", "Count"], ([name, str(count)] for name, count in events.items()))


@click.command()
@click.argument("source")
@click.option("--name", default="Reachlab", show_default=True, help="The stream's name.")
@click.option("--seed", default=0, type=SEED, help="For the simulator.")
@click.option("--hand", is_flag=True, help="Send the simulated hand too, as NAME-hand.")
def publish(source: str, name: str, seed: int, hand: bool) -> None:
    """Send the simulator (sim) or a recording out as an LSL stream."""
    from reachlab.sources import publishing
    from reachlab.sources.opening import open_source

    opened = open_source(source, seed, fast=False)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f"Publishing {opened.info.name} as lsl:{name}. Ctrl-C stops it.")
    publishing.publish(opened, name, stop.is_set, hand)


COMMANDS = (streams, check, info, publish)
