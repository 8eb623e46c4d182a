"""The command line. Each command imports what it needs only when it runs, so --help is quick."""

import multiprocessing

import click

from reachlab import __version__
from reachlab.cli import checks, comparing, decoders, export, protocols, reports, sessions, sources
from reachlab.cli.output import Commands


@click.group(
    cls=Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="reachlab")
@click.pass_context
def reachlab(context: click.Context) -> None:
    """EEG experiments in which a person steers virtual arms by imagining the movement.

    Without a command, it opens the application.
    """
    if context.invoked_subcommand is None:
        sessions.open_window(None)


for module in (sessions, checks, reports, comparing, export, sources, decoders, protocols):
    for command in module.COMMANDS:
        reachlab.add_command(command)


def main() -> None:
    multiprocessing.freeze_support()
    reachlab(prog_name="reachlab")
