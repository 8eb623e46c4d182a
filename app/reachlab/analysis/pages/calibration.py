"""A calibration's own page, for someone who calibrates without the window."""

from collections.abc import Sequence
from pathlib import Path

from reachlab.analysis.pages import wording
from reachlab.analysis.pages.blocks import Page, Section, Text
from reachlab.analysis.pages.html import as_html
from reachlab.analysis.results import CalibrationResult
from reachlab.errors import name_some
from reachlab.files import write_atomically


def write_calibration_page(
    result: CalibrationResult, recordings: Sequence[Path], out: Path
) -> None:
    offered = [o.picture for choice in result.choices for o in choice.options if o.picture]
    blocks = Text(result.sentence, "lead"), *wording.warnings(result.warnings), *result.blocks
    page = Page(
        f"Calibration: {result.method}",
        name_some(path.name for path in recordings),
        result.simulated,
        (Section("Summary", (*blocks, *offered)),),
    )
    write_atomically(out, as_html(page))
