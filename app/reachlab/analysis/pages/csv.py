"""Rows as a CSV file that a spreadsheet reads as it was meant."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from reachlab.text import as_cell

Row = dict[str, Any]

TRIAL_COLUMNS = (
    "participant", "condition", "session", "date", "protocol", "run", "file", "mode", "assistance",
    "sham", "trial", "arm", "target", "phase", "choices", "start_s", "seconds", "decided", "right",
    "position_error", "reached_on_screen", "seconds_to_target", "artefact", "excluded",
    "exclusion_reason", "method", "scoring", "seed", "software_version", "simulated",
)  # fmt: skip


def as_csv(rows: Sequence[Row], columns: Sequence[str]) -> bytes:
    """`columns` come first, and then any others that the rows have."""
    text = io.StringIO()
    table = csv.DictWriter(text, dict.fromkeys([*columns, *(key for row in rows for key in row)]))
    table.writeheader()
    table.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    # Excel needs the byte-order mark to read accents; scripts are spared it where there are none.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return as_cell(value)
    return round(value, 4) if isinstance(value, float) else value
