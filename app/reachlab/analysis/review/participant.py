"""A participant over their sessions, and a study over its participants."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from reachlab.analysis.results import KINDS, Accuracy, Score, SessionResult, telling_kind
from reachlab.analysis.review import statistics
from reachlab.analysis.review.progress import part_of, silent
from reachlab.analysis.review.scope import participants_in, sessions_in
from reachlab.analysis.review.verdicts import participant_sentence
from reachlab.analysis.session import review_session
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.storage.participants import Participant, load_participant
from reachlab.storage.withdrawal import is_withdrawn, refuse_withdrawn


@dataclass(frozen=True)
class ParticipantResult:
    folder: Path
    details: Participant | None
    """None if their file is damaged."""
    sessions: dict[int, SessionResult]
    """By number, from 1. One that cannot be opened keeps its number, and is among `problems`."""
    problems: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.folder.name.removeprefix("sub-")

    @property
    def simulated(self) -> bool:
        return bool(self.sessions) and all(each.simulated for each in self.sessions.values())

    @property
    def counted(self) -> dict[int, SessionResult]:
        """A try-out on the simulator under a person's pseudonym is no part of their results."""
        return {n: each for n, each in self.sessions.items() if each.simulated == self.simulated}

    @property
    def with_findings(self) -> dict[int, SessionResult]:
        """The sessions of other paradigms, which speak for someone who has done no reaches."""
        return {n: each for n, each in self.counted.items() if each.findings}

    @property
    def latest(self) -> SessionResult | None:
        return next(reversed(self.with_findings.values()), None)

    @property
    def above_chance(self) -> bool | None:
        if kind := telling_kind(self.overall):
            return self.overall[kind].above_chance
        return self.latest.findings[0].above_chance if self.latest else None

    def scores(self, kind: str) -> dict[int, Score]:
        return {n: each.by_mode[kind] for n, each in self.counted.items() if kind in each.by_mode}

    @cached_property
    def overall(self) -> dict[str, Accuracy]:
        scores = {kind: list(self.scores(kind).values()) for kind in KINDS}
        return statistics.tested_together(
            {kind: statistics.pooled(found) for kind, found in scores.items() if found}
        )

    @cached_property
    def trends(self) -> dict[str, statistics.Trend]:
        found = {kind: statistics.trend(self.scores(kind)) for kind in self.overall}
        return {kind: trend for kind, trend in found.items() if trend}

    @property
    def concerns(self) -> list[str]:
        own = [f"{s.folder.name}: {c}" for s in self.counted.values() for c in s.trust.concerns]
        if len({(s.protocol, s.method) for s in self.counted.values() if s.by_mode}) > 1:
            own.append("The sessions differ in protocol or decoder, which can look like a trend.")
        return [*self.problems, *own]

    @property
    def maybe_not_brain(self) -> bool:
        return any(each.trust.maybe_not_brain for each in self.counted.values())

    @property
    def sentence(self) -> str:
        if self.latest and not telling_kind(self.overall):
            return f"In {self.latest.folder.name}, the latest session: {self.latest.sentence}"
        return participant_sentence(self.overall, self.trends, self.maybe_not_brain)

    def summary(self) -> dict[str, Any]:
        trend_kind = telling_kind(self.trends)
        return {
            "participant": self.name,
            "folder": self.folder,
            "simulated": self.simulated,
            "verdict": self.sentence,
            "above_chance": self.above_chance,
            "trend": self.trends[trend_kind].direction if trend_kind else None,
            "modes": {kind: accuracy.summary() for kind, accuracy in self.overall.items()},
            "trends": {
                kind: {key: getattr(trend, key) for key in ("slope", "interval", "p", "direction")}
                for kind, trend in self.trends.items()
            },
            "concerns": self.concerns,
            "sessions": [session.summary() for session in self.sessions.values()],
        }


@dataclass(frozen=True)
class StudyResult:
    folder: Path
    participants: tuple[ParticipantResult, ...]
    withdrawn: int

    @property
    def counted(self) -> list[ParticipantResult]:
        """Those with a verdict. Simulated participants count only in a study that has no others."""
        scored = [person for person in self.participants if person.above_chance is not None]
        return [person for person in scored if not person.simulated] or scored

    @property
    def sentence(self) -> str:
        if not (people := self.counted):
            return "No participant has scored trials yet."
        above = [p for p in people if p.above_chance]
        trends = [p.trends[kind].direction for p in people if (kind := telling_kind(p.trends))]
        text = f"Above chance: {len(above)} of {len(people)}"
        text += " simulated participants." if people[0].simulated else " participants."
        if doubted := sum(person.maybe_not_brain for person in above):
            text += f" In {doubted} of them, eye or muscle activity may explain it."
        if trends:
            improving = trends.count("improving")
            text += f" Improving: {improving} of the {len(trends)} with enough sessions."
        return text

    def summary(self) -> dict[str, Any]:
        return {
            "study": self.folder,
            "verdict": self.sentence,
            "withdrawn": self.withdrawn,
            "participants": [participant.summary() for participant in self.participants],
        }


def review_participant(
    folder: Path, progress: Progress = silent, only: Sequence[Path] = ()
) -> ParticipantResult:
    """`only` limits it to some of their sessions."""
    refuse_withdrawn(folder)
    folder, problems = folder.resolve(), []
    try:
        details = load_participant(folder.parent, folder.name)
    except InputError as error:
        details = None
        problems.append(str(error))
    sessions, found = {}, only or sessions_in(folder)
    for index, session in enumerate(found):
        step = part_of(progress, index, len(found), session.name)
        try:
            sessions[index + 1] = review_session(session, step, thorough=True)
        except InputError as error:
            problems.append(f"{session.name} cannot be opened. {error}")
    return ParticipantResult(folder, details, sessions, tuple(problems))


def review_study(folder: Path, progress: Progress = silent) -> StudyResult:
    everyone = participants_in(folder)
    kept = [participant for participant in everyone if not is_withdrawn(participant)]
    participants = tuple(
        review_participant(participant, part_of(progress, index, len(kept), participant.name))
        for index, participant in enumerate(kept)
    )
    return StudyResult(folder.resolve(), participants, len(everyone) - len(kept))
