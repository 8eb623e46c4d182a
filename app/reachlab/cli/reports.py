"""`reachlab report`, and the commands that decide what goes into one."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reachlab.cli import reviewing
from reachlab.cli.output import (
    PATH,
    clock,
    json_option,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)

if TYPE_CHECKING:
    from reachlab.analysis.pages.opening import Result
    from reachlab.analysis.results import SessionResult


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--out", required=True, type=PATH, help="The .html, .pdf or .csv file to write.")
@json_option
def report(folder: Path, out: Path, as_json: bool) -> None:
    """Write a session's, a participant's or a study's report."""
    from reachlab.analysis.report import write_report

    with progress_bar() as progress:
        result = write_report(folder, out, progress)
    print_session(result, as_json)
    say(f"The report is {out}")


def print_session(result: "Result", as_json: bool) -> None:
    """Or a participant, or a study."""
    from reachlab.analysis.results import SessionResult
    from reachlab.analysis.review.participant import StudyResult

    if as_json:
        print_json(result.summary())
    elif isinstance(result, SessionResult):
        _print_runs(result)
    else:
        for person in result.participants if isinstance(result, StudyResult) else (result,):
            click.echo(f"{person.name}{' (simulated)' * person.simulated}: {person.sentence}")
            for concern in person.concerns:
                warn(f"{person.name}: {concern}")


def _print_runs(result: "SessionResult") -> None:
    click.echo(f"Session: {result.folder}{' (simulated)' * result.simulated}\n")
    print_table(
        ["File", "Assistance", "Min:s", "Trials", "Accuracy", "Chance", "Note"],
        (
            [
                run.file.name,
                f"{run.assistance:.0%}",
                clock(run.seconds),
                str(run.trials),
                f"{run.score.accuracy:.0%}" if run.score else "",
                f"{run.score.chance:.0%}" if run.score else "",
                run.note,
            ]
            for run in result.runs
        ),
    )
    click.echo()
    for mode, score in result.by_mode.items():
        click.echo(f"{mode.title()}: {score.sentence}")
    for finding in result.findings:
        click.echo(f"{finding.title}: {finding.sentence}")
    for concern in result.trust.concerns:
        warn(concern)


COMMANDS = (report, *reviewing.COMMANDS)
