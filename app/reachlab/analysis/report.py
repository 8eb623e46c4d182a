"""A session's, a participant's or a study's report, as HTML, PDF or CSV."""

from collections.abc import Callable, Sequence
from pathlib import Path

from reachlab import overwriting
from reachlab.analysis.pages.blocks import Page
from reachlab.analysis.pages.csv import TRIAL_COLUMNS, Row, as_csv
from reachlab.analysis.pages.opening import Result, page_of, review
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.participant import StudyResult
from reachlab.analysis.review.progress import part_of, silent
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.storage.participants import load_participant


def write_report(folder: Path, out: Path, progress: Progress = silent) -> Result:
    check_destination(out)
    result = review(folder, part_of(progress, 0, 2))
    step = part_of(progress, 1, 2)

    def rows() -> list[Row]:
        from reachlab.analysis.pages.spreadsheet import trial_rows

        return trial_rows(_sessions(result), step)

    write_page_or_rows(out, lambda: page_of(result, step), rows, TRIAL_COLUMNS)
    return result


def check_destination(out: Path) -> None:
    suffix = out.suffix.lower()
    if suffix not in (".html", ".htm", ".pdf", ".csv") or out.is_dir():
        raise InputError(
            f"Cannot write a report as '{out}'. Name a file that ends in .html, .pdf or .csv."
        )
    if suffix == ".csv":
        overwriting.protect(out, overwriting.TABLE)


def write_page_or_rows(
    out: Path, page: Callable[[], Page], rows: Callable[[], list[Row]], columns: Sequence[str] = ()
) -> None:
    """Whichever its name asks for. Only that one is worked out."""
    suffix = out.suffix.lower()
    if suffix == ".csv":
        content = as_csv(rows(), columns)
    elif suffix == ".pdf":
        from reachlab.analysis.pages.pdf import as_pdf

        content = as_pdf(page())
    else:
        from reachlab.analysis.pages.html import as_html

        content = as_html(page())
    write_atomically(out, content)


def _sessions(result: Result) -> list[tuple[SessionResult, str]]:
    """Each with its participant's study condition."""
    if isinstance(result, SessionResult):
        try:
            return [
                (result, load_participant(result.folder.parents[1], result.participant).condition)
            ]
        except (InputError, IndexError):
            return [(result, "")]
    people = result.participants if isinstance(result, StudyResult) else (result,)
    return [
        (session, person.details.condition if person.details else "")
        for person in people
        for session in person.sessions.values()
    ]
