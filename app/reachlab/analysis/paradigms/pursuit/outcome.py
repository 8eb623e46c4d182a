"""Everything that is worked out from a stored pursuit session, and then kept."""

from dataclasses import dataclass, field, replace

from reachlab.analysis.kinematics.preparation import Prepared, prepare
from reachlab.analysis.kinematics.stored import (
    kept_outcome,
    movement_runs,
    request_for,
    without_excluded,
)
from reachlab.analysis.pages.blocks import Picture
from reachlab.analysis.paradigms.pursuit import figures
from reachlab.analysis.paradigms.pursuit.measures import (
    Condition,
    Decoding,
    decoding,
    followed,
    measure,
)
from reachlab.analysis.paradigms.pursuit.origins import Origins, find_origins
from reachlab.analysis.paradigms.pursuit.patterns import activation_patterns
from reachlab.analysis.paradigms.pursuit.trials import Snake, held_out, snakes_of
from reachlab.analysis.results import Score
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.training import FEWEST_TRIALS
from reachlab.decoders.base import Progress
from reachlab.decoders.pls_kalman import Trainer
from reachlab.errors import InputError

_MOST_FOLDS = 6
_TOO_FEW = "Too few snakes were followed with the tracked hand."
_NOT_CORRECTED = "There is no eye run, so the EEG was not corrected for the eyes."


@dataclass(frozen=True)
class Outcome:
    conditions: dict[int, Condition] = field(default_factory=dict)
    """By the percentage of the control that the EEG had."""
    problem: str = ""
    """Why there are none."""
    by_run: dict[int, Decoding] = field(default_factory=dict)
    """Of the position."""
    scores: dict[int, Score] = field(default_factory=dict)
    origins: Origins | None = None
    pictures: tuple[Picture, ...] = ()
    rejected: int = 0
    warnings: tuple[str, ...] = ()


def outcome_of(session: StoredSession, progress: Progress) -> Outcome:
    return kept_outcome(
        session, Outcome, lambda: _work_out(session, progress), lambda why: Outcome(problem=why)
    )


def _work_out(session: StoredSession, progress: Progress) -> Outcome:
    progress(0.0, "Correcting for the eyes")
    prepared, seed = _prepare(session), session.record.seed
    prepared = replace(prepared, runs=without_excluded(session, prepared.runs))
    if sum(len(run.trials) for run in prepared.runs) < FEWEST_TRIALS:
        return Outcome(problem=_TOO_FEW)
    by_hand = {run.record.file for run in session.runs if run.record.mode == "offline"}
    offline = replace(prepared, runs=[r for r in prepared.runs if r.recording.path.name in by_hand])
    crossed, trainer = {}, None
    if sum(len(run.trials) for run in offline.runs) >= FEWEST_TRIALS:
        progress(0.15, "Decoding the runs without EEG control")
        trainer = Trainer(offline.data)
        crossed = held_out(trainer, offline)
    progress(0.35, "Comparing with chance and the eyes")
    shares, runs = dict[int, list[Snake]](), dict[int, list[Snake]]()
    for snake in snakes_of(session, prepared, crossed):
        shares.setdefault(snake.share, []).append(snake)
        runs.setdefault(snake.run, []).append(snake)
    measured = {share: measure(shares[share], seed, len(shares)) for share in sorted(shares)}
    conditions = {
        share: found for share, found in measured.items() if "Position" in found.quantities
    }
    if not conditions:
        return Outcome(problem=_TOO_FEW)
    origins, rejected = None, 0
    if trainer is not None and 0 in conditions:
        progress(0.65, "Finding the patterns and their sources")
        rejected = sum(not trial.clean for trial in trainer.examples.trials)
        decoded = [name for name, d in conditions[0].quantities.items() if d.result.above_chance]
        patterns = activation_patterns(trainer.examples, seed)
        origins = find_origins(patterns, decoded, offline, session.head_model)
    return Outcome(
        conditions,
        by_run={n: found for n, snakes in runs.items() if (found := decoding(snakes, 0, seed))},
        scores={n: followed(snakes) for n, snakes in runs.items() if snakes[0].share},
        origins=origins,
        pictures=_pictures([shares[share] for share in conditions]),
        rejected=rejected,
        warnings=tuple(prepared.warnings),
    )


def _prepare(session: StoredSession) -> Prepared:
    protocol = session.protocol
    corrects = protocol is None or protocol.pursuit.amplitude_correction
    request = replace(
        request_for(session, movement_runs(session), "pls-kalman"),
        channels=protocol.decoder.channels if protocol else (),
        most_folds=_MOST_FOLDS,
        options={"amplitude": "on" if corrects else "off"},
    )
    if not request.recordings:
        raise InputError("No snake has been followed yet.")
    problem = _NOT_CORRECTED
    if request.eye_runs:
        try:
            return prepare(request)
        except InputError as error:
            problem = f"The EEG was not corrected for the eyes. {error}"
    prepared = prepare(replace(request, eye_runs=()))
    return replace(prepared, warnings=[problem, *prepared.warnings])


def _pictures(by_share: list[list[Snake]]) -> tuple[Picture, ...]:
    return (
        Picture(
            "A snake from each step",
            figures.paths([snakes[len(snakes) // 2] for snakes in by_share]),
            "The middle one of each, whatever its result. Gaps are lost tracking.",
        ),
        Picture(
            "How the hand's own quantities depend on each other",
            figures.dependence([snake for snakes in by_share for snake in snakes]),
            "Each can be told from another a little earlier or later, so a pattern for one does "
            "not show that the brain codes that one.",
        ),
    )
