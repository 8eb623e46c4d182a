"""From a folder to its result and its page. A page that is cached needs nothing to be drawn."""

from collections.abc import Callable
from pathlib import Path

from reachlab.analysis.pages.blocks import Page
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.participant import (
    ParticipantResult,
    StudyResult,
    review_participant,
    review_study,
)
from reachlab.analysis.review.progress import part_of, silent
from reachlab.analysis.review.scope import scope_of, sessions_in
from reachlab.analysis.session import review_session
from reachlab.decoders.base import Progress
from reachlab.storage.withdrawal import refuse_withdrawn

Result = SessionResult | ParticipantResult | StudyResult


def review(folder: Path, progress: Progress = silent) -> Result:
    refuse_withdrawn(folder)
    match scope_of(folder):
        case "session":
            return review_session(folder, progress, thorough=True)
        case "participant":
            return review_participant(folder, progress)
    return review_study(folder, progress)


def page_of(
    result: Result, progress: Progress = silent, meanwhile: Callable[[Page], None] | None = None
) -> Page:
    """If a session's page will take a while, `meanwhile` first gets its summary."""
    if isinstance(result, StudyResult):
        from reachlab.analysis.pages.study import study_page

        # Not cached: it would keep a withdrawn participant's figures outside their folder.
        return study_page(result)
    if isinstance(result, ParticipantResult):
        key = fingerprint([result.folder, *sessions_in(result.folder)])
        return cached(result.folder, "page", key, Page, lambda: _participant_page(result, progress))
    key = fingerprint(_sessions_up_to(result.folder))
    return cached(
        result.folder, "page", key, Page, lambda: _session_page(result, progress, meanwhile)
    )


def _sessions_up_to(session: Path) -> list[Path]:
    found = sessions_in(session.parent)
    return found[: found.index(session) + 1] if session in found else [session]


def _participant_page(result: ParticipantResult, progress: Progress) -> Page:
    from reachlab.analysis.pages.participant import participant_page

    return participant_page(result, progress)


def _session_page(
    result: SessionResult, progress: Progress, meanwhile: Callable[[Page], None] | None
) -> Page:
    from reachlab.analysis.pages.session import session_page, session_summary

    if meanwhile:
        meanwhile(session_summary(result))
    earlier = _sessions_up_to(result.folder)
    so_far = review_participant(result.folder.parent, part_of(progress, 0, 5), earlier)
    return session_page(result, so_far, lambda done, doing: progress(0.2 + 0.8 * done, doing))
