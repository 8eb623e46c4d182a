"""How commands speak: results on standard output, everything else on standard error."""

import contextlib
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from reachlab.errors import InputError

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
PATH = click.Path(path_type=Path)
SEED = click.IntRange(0, 2**63 - 1)


class _BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A pipe on Windows cannot carry every letter of a label or a path.
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from error
        except OSError as error:
            if error.filename is None:
                raise
            remedy = "Check the path, and that you may use it."
            raise _BadInput(f"{error.filename}: {error.strerror}. {remedy}") from error


def say(text: str) -> None:
    click.echo(text, err=True)


def warn(text: str) -> None:
    say(f"Warning: {text}")


def print_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(_plain(result), indent=2))


def _plain(value: Any) -> Any:
    """JSON has no infinity and no NaN; they become null."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 160
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def clock(seconds: float) -> str:
    if not math.isfinite(seconds):
        return "until stopped"
    return f"{round(seconds) // 60}:{round(seconds) % 60:02}"


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A bar on a terminal. A log or a pipe gets nothing, so that an error stands alone there."""
    if not sys.stderr.isatty():
        yield lambda fraction, doing: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = (BarColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda fraction, doing: bar.update(task, completed=fraction, description=doing)
