"""`reachlab protocol`."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reachlab.cli.output import PATH, clock, json_option, print_json, print_table, say
from reachlab.errors import InputError

if TYPE_CHECKING:
    from reachlab.protocols.reference import Key


@click.group()
def protocol() -> None:
    """List, check and copy protocols."""


@protocol.command("list")
@json_option
def list_protocols(as_json: bool) -> None:
    """List the built-in protocols."""
    from reachlab.protocols.loading import builtin_names, load_protocol

    titles = {name: load_protocol(name).title for name in builtin_names()}
    if as_json:
        print_json(
            {"protocols": [{"name": name, "title": title} for name, title in titles.items()]}
        )
    else:
        print_table(["Protocol", "What it is"], titles.items())


@protocol.command()
@click.argument("name", metavar="PROTOCOL")
@json_option
def show(name: str, as_json: bool) -> None:
    """Validate a protocol, and print its timeline."""
    from reachlab.protocols.loading import load_protocol
    from reachlab.protocols.timeline import plan_runs, total_seconds

    loaded = load_protocol(name)
    method = loaded.decoder.method
    plans = plan_runs(loaded)
    total = total_seconds(plans)
    if as_json:
        keys = ("mode", "assistance", "trials", "seconds", "rest_seconds", "sham")
        runs = [
            {"kind": plan.part.kind, **{key: getattr(plan, key) for key in keys}} for plan in plans
        ]
        print_json({"name": loaded.name, "method": method, "seconds": total, "runs": runs})
        return
    click.echo(f"{loaded.title or loaded.name}, with the {method} decoder\n")
    print_table(
        ["Run", "Mode", "Assistance", "Trials", "Longest (min:s)", "Rest"],
        (
            [
                str(number),
                ", ".join(filter(None, (plan.mode, plan.part.kind))) + " (sham)" * plan.sham,
                "follows performance"
                if plan.part.follow_performance and not plan.first_of_part
                else f"{plan.assistance:.0%}",
                str(plan.trials),
                clock(plan.seconds),
                clock(plan.rest_seconds),
            ]
            for number, plan in enumerate(plans, start=1)
        ),
    )
    click.echo(f"\nIn all, at most: {clock(total)}")


@protocol.command()
@click.argument("name", metavar="PROTOCOL")
@click.argument("file", type=PATH)
def copy(name: str, file: Path) -> None:
    """Copy a protocol, with its comments, to a file that you can change."""
    from reachlab.protocols.draft import Draft

    if file.exists():
        raise InputError(f"{file} exists already. Give the copy another name.")
    Draft(name).save(file)
    say(f"Wrote {file}.")


@protocol.command("keys")
def list_keys() -> None:
    """Explain every key that a protocol file can have."""
    from reachlab.protocols.reference import protocol_keys

    click.echo("\n".join(_explain(protocol_keys(), "")))


def _explain(keys: "tuple[Key, ...]", section: str) -> Iterator[str]:
    for key in sorted(keys, key=lambda key: bool(key.keys)):
        if key.keys:
            path = f"{section}.{key.name}".lstrip(".")
            yield f"\n[[{path}]]" if key.kind == "entries" else f"\n[{path}]"
            yield f"    {key.help}"
            yield from _explain(key.keys, path)
        else:
            default = "required" if key.default is None else f"default {json.dumps(key.default)}"
            yield f"{key.name}: {key.allowed}; {default}"
            yield textwrap.indent(textwrap.fill(f"{key.title}. {key.help}", 90), "    ")


COMMANDS = (protocol,)
