"""What a paradigm tells of a stored session. Pages, reports and JSON are made from it.

A paradigm's `review` module has `review(session: StoredSession, progress) -> Review`. It may also
have `across(sessions: Sequence[SessionResult], progress) -> list[Section]`, which gets all the
sessions of that paradigm, in order, of one participant or of a whole study.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType

from reachlab.analysis.pages.blocks import Section
from reachlab.analysis.results import Finding, Score, SessionResult
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.protocols.schema import module_of


@dataclass(frozen=True)
class Review:
    """A session with too few runs, or with damaged ones, gets one too, which says so."""

    sentence: str
    """The verdict, for a clinician."""
    findings: tuple[Finding, ...] = ()
    """Up to three cards for the summary. The first stands for the session in tables."""
    sections: tuple[Section, ...] = ()
    """Between the summary and the data's quality. Each is a tab, so a title is a word or two."""
    method: str = ""
    """How the figures were worked out, in a paragraph."""
    run_scores: dict[int, Score] = field(default_factory=dict)
    """By the run's number: its `accuracy` and `chance`."""
    run_figures: dict[int, dict[str, float]] = field(default_factory=dict)
    """By the run's number: further figures by JSON key, such as `r` or `bits_per_minute`."""
    checked: tuple[str, ...] = ()
    """Whether `eyes` and `muscles` were tried as other explanations."""
    concerns: tuple[str, ...] = ()
    maybe_not_brain: bool = False


def exclusion_concern(count: int, with_all: str) -> str:
    """Excluding trials after seeing their outcome can make any result, so both are told."""
    return f"A reviewer excluded {count} of the trials. With all of them: {with_all}"


def review_of(session: StoredSession, progress: Progress) -> Review:
    module, key = _module(session.task), fingerprint([session.folder])
    return cached(session.folder, "paradigm", key, Review, lambda: module.review(session, progress))


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    """For sessions of one paradigm."""
    compare = getattr(_module(sessions[0].task), "across", None)
    return compare(sessions, progress) if compare else []


def _module(task: str) -> ModuleType:
    return import_module(f"{__package__}.{module_of(task)}.review")
