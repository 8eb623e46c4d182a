"""`reachlab classify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reachlab.cli.output import PATH, json_option, print_json, print_table, progress_bar, say, warn
from reachlab.errors import InputError

if TYPE_CHECKING:
    from reachlab.analysis.classes.classification import Classification


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option(
    "--trials",
    type=click.Choice(["unshown", "shown", "both"], case_sensitive=False),
    default="unshown",
    show_default=True,
    help="The movements from which arm and direction are told.",
)
@click.option("--out", type=PATH, help="An .html file for the curves and maps.")
@json_option
def classify(folder: Path, trials: str, out: Path | None, as_json: bool) -> None:
    """Tell arm, direction and sub-block apart with FBCSP: in a session, across a participant's
    sessions, or for each participant of a study."""
    if out is not None and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out writes HTML. Name the file {out.stem}.html.")

    from reachlab.analysis.classes.report import classify_folder, write_classes

    with progress_bar() as progress:
        found, problems = classify_folder(folder, trials, progress)
    for problem in problems:
        warn(problem)
    if as_json:
        summaries = {name: each.summary() for name, each in found.items()}
        print_json(summaries.get("") or {"participants": summaries})
    else:
        for name, each in found.items():
            _print(name, each)
    if out is not None:
        write_classes(folder, found, out)
        say(f"The page is {out}")


def _print(name: str, found: "Classification") -> None:
    about = [name, ", ".join(found.sessions), "simulated" * found.simulated]
    click.echo("; ".join(filter(None, about)))
    print_table(
        ["Telling apart", "Trials", "Accuracy", "Chance", "Peak", "At", "Its chance", "Verdict"],
        (
            [
                each.title,
                str(each.score.trials),
                *(f"{v:.0%}" for v in (each.score.accuracy, each.score.chance)),
                f"{each.score.peak_accuracy:.0%}",
                f"{each.peak_seconds:g} s",
                f"{each.score.peak_chance:.0%}",
                "above chance" if each.above_chance else "not above chance",
            ]
            for each in found.separations
        ),
    )
