"""`reachlab compare`."""

import sys
from pathlib import Path

import click

from reachlab.cli.output import PATH, json_option, print_json, print_table, progress_bar, say, warn


@click.command()
@click.argument("study", type=PATH)
@click.option("--method", "methods", multiple=True, required=True, help="Give two or more.")
@click.option("--out", type=PATH, help="The report to write: .html, .pdf or .csv.")
@click.option("--all-runs", is_flag=True, help="Use the runs with feedback too.")
@click.option("--jobs", type=click.IntRange(1, 1024), help="How many cores. [default: all]")
@click.option("--cluster", default="", metavar="ADDRESS", help="A Dask scheduler to use instead.")
@json_option
def compare(
    study: Path,
    methods: tuple[str, ...],
    out: Path | None,
    all_runs: bool,
    jobs: int | None,
    cluster: str,
    as_json: bool,
) -> None:
    """Re-analyse every session with several decoders, and compare them.

    If it is stopped, the same command goes on where it was.
    """
    from reachlab.analysis.comparison import page
    from reachlab.analysis.comparison.study import compare as compare_study
    from reachlab.analysis.report import check_destination, write_page_or_rows

    if out is not None:
        check_destination(out)
    names = [name.strip() for given in methods for name in given.split(",") if name.strip()]
    with progress_bar() as bar:
        # This can take hours, so a log gets a line for each step too.
        progress = bar if sys.stderr.isatty() else _log
        comparison = compare_study(study, names, progress, all_runs, jobs, cluster)
    for text in (*comparison.left_out, *comparison.warnings):
        warn(text)
    if out is not None:
        write_page_or_rows(out, lambda: page.comparison_page(comparison), comparison.rows)
        say(f"Wrote {out}.")
    if as_json:
        print_json(comparison.summary())
        return
    for group in comparison.groups:
        about = f"{group.example.measure}, task {group.task}" + ", simulated" * comparison.simulated
        click.echo(f"{about}. {page.verdict(group)}\n")
        for table in (page.summary_table(group), page.differences_table(group)):
            print_table(table.headings, table.rows)
            click.echo()


def _log(fraction: float, doing: str) -> None:
    if doing:
        say(doing)


COMMANDS = (compare,)
