"""The standard spelling of the labels that amplifiers and files give their electrodes."""

import re
from functools import cache

from reachlab.signals.setup.positions import position_table

_RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "O9": "I1", "O10": "I2"}
_PREFIX = re.compile(r"^(?:EEG|POL)[\s_:.-]*", re.IGNORECASE)
# Only references are dropped: Fp1-F7 is a bipolar pair, and is not Fp1.
_REFERENCE = re.compile(
    r"\s*[-_:]\s*(?:REF\d?|LE|RE|AVG?|AR|CAR|CMS|[AM][12]|A1\+?A2|M1\+?M2)$", re.IGNORECASE
)
_UNIT = re.compile(r"\s*[(\[]\s*[uµμmn]?V\s*[)\]]$", re.IGNORECASE)


def standard_name(label: str) -> str:
    """`C3..`, `EEG C3-Ref` and `c3` give `C3`, and `T3` gives `T7`; others come back trimmed.

    One label cannot tell BioSemi's sockets A1 or C3 from the electrodes of those names. Both keep
    their spelling, and `describe_channels`, which sees all the labels, places them.
    """
    trimmed = label.replace("\0", " ").strip()
    core = _UNIT.sub("", trimmed).strip("'\". ")
    core = _REFERENCE.sub("", _PREFIX.sub("", core)).strip(". ")
    return _spellings().get(core.upper(), trimmed)


@cache
def _spellings() -> dict[str, str]:
    return {name.upper(): name for name in position_table("10-05")} | _RENAMED
