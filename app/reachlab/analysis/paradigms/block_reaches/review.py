"""What a session of block reaches shows, and what several show together."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from reachlab.analysis.kinematics.blocks import correlation_finding, run_figures
from reachlab.analysis.kinematics.eyes import eye_warnings
from reachlab.analysis.kinematics.stored import telling_exclusions
from reachlab.analysis.pages.blocks import Section
from reachlab.analysis.paradigms.base import Review
from reachlab.analysis.paradigms.block_reaches.features import (
    BANDS,
    MODELS,
    POTENTIALS,
    POWER,
)
from reachlab.analysis.paradigms.block_reaches.maps import contributions
from reachlab.analysis.paradigms.block_reaches.outcome import Outcome, outcome_of
from reachlab.analysis.paradigms.block_reaches.pages import bars_block, scalp_block, sections
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.protocols.tasks.block_reaches import EXECUTED, IMAGINED

_HEADLINES = ((EXECUTED, POWER), (IMAGINED, POWER), (EXECUTED, POTENTIALS))
_KEYS = {POWER: "power", POTENTIALS: "potentials"}
_METHOD = (
    "After Korik 2019, chapter 4. Within each run, the hand's velocity is regressed on the past of "
    "the potentials or of the power in one of six bands. An imagined cycle gets its target's mean "
    "velocity in the executed run before it. Each block's cycles are dealt to six outer folds. For "
    "each axis the other five choose the lag and the embedding on ten sensorimotor channels, then "
    "the eight channels that do best alone, then lag and embedding again, and last the band. r is "
    "Pearson's, of the velocity vectors in the outer folds. The shuffle test gives each cycle the "
    "movement of another in its run; the spread of the shuffles is widened by √2, because the "
    "folds train on each other. Each p allows for both models and both kinds of run having been "
    "tried. The eye channels are decoded uncleaned, in the same folds."
)


@telling_exclusions
def review(session: StoredSession, progress: Progress) -> Review:
    outcome = outcome_of(session, progress)
    if not outcome.kinds:
        return Review(f"No movement could be decoded. {outcome.problem}", method=_METHOD)
    kinds = outcome.kinds
    doubts = [
        f"{kind.capitalize()} runs, {model.lower()}: {warning}"
        for (kind, result), model in product(kinds.items(), MODELS)
        for warning in eye_warnings(result.models[model].correlation, result.eyes)
    ]
    findings = tuple(
        correlation_finding(
            f"{kind}_{_KEYS[model]}_r",
            f"{kind.capitalize()}, {model.lower()}",
            "The hand's velocity; nested cross-validation",
            (kinds[kind].models[model].correlation, kinds[kind].eyes),
        )
        for kind, model in _HEADLINES
        if kind in kinds
    )
    return Review(
        " ".join(_verdict(outcome, kind) for kind in kinds),
        findings,
        sections(outcome),
        _METHOD,
        run_figures=_run_figures(outcome),
        checked=("eyes",) if all(result.eyes for result in kinds.values()) else (),
        concerns=(*doubts, *outcome.concerns),
        maybe_not_brain=bool(doubts),
    )


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    """The bands' means, and maps from the folds of all sessions, on the channels that all have."""
    found = (
        outcome_of(StoredSession(session.folder), part_of(progress, index, len(sessions)))
        for index, session in enumerate(sessions)
    )
    outcomes = [outcome for outcome in found if outcome.kinds]
    if len(outcomes) < 2:
        return []
    shared = [name for name in outcomes[0].channels if all(name in o.channels for o in outcomes)]
    maps = {}
    for kind, model in product((EXECUTED, IMAGINED), MODELS if shared else ()):
        folds = [
            outcome.by_fold(kind, model)[:, [outcome.channels.index(name) for name in shared]]
            for outcome in outcomes
            if kind in outcome.kinds
        ]
        if folds:
            maps[kind, model] = contributions(np.concatenate(folds))
    bars = bars_block([outcome.kinds for outcome in outcomes])
    return [Section("Bands", (bars, scalp_block(maps, shared, outcomes[0].places)))]


def _verdict(outcome: Outcome, kind: str) -> str:
    models, reaches = outcome.kinds[kind].models, f"{kind.capitalize()} reaches"

    def sources(names: Sequence[str]) -> str:
        return " and from ".join(_source(outcome, kind, name) for name in names)

    if decoded := [name for name in _KEYS if models[name].correlation.above_chance]:
        return f"{reaches} were decoded from {sources(decoded)}."
    if timed := [name for name in _KEYS if models[name].shifted.above_chance]:
        return (
            f"{reaches} could not be told apart by target, though their timing, which the tones "
            f"share, was read from {sources(timed)}."
        )
    return f"{reaches} could not be decoded above their shuffled level."


def _source(outcome: Outcome, kind: str, model: str) -> str:
    band = outcome.kinds[kind].models[model].best
    name, (low, high) = list(BANDS.items())[band]
    where = contributions(outcome.by_fold(kind, model)).best(band, outcome.channels, outcome.places)
    return f"{name.lower()} {_KEYS[model]} ({low:g}–{high:g} Hz{where and f'; {where}'})"


def _run_figures(outcome: Outcome) -> dict[int, dict[str, float]]:
    figures: dict[int, dict[str, float]] = {}
    for result, (model, key) in product(outcome.kinds.values(), _KEYS.items()):
        for index, found in result.models[model].by_run.items():
            own = run_figures(key, (found, result.eyes_by_run.get(index)))
            figures.setdefault(outcome.numbers[index], {}).update(own)
    return figures
