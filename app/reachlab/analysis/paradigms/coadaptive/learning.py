"""Learning over the sessions of a participant, or of a study."""

from collections.abc import Iterator, Sequence

import numpy as np

from reachlab.analysis.pages import wording
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table, Text
from reachlab.analysis.paradigms.coadaptive import figures
from reachlab.analysis.paradigms.coadaptive.anova import main_effects
from reachlab.analysis.paradigms.coadaptive.rhythms import REWARDED, RIGHT
from reachlab.analysis.paradigms.coadaptive.summary import Summary, summarise
from reachlab.analysis.paradigms.coadaptive.trials import WindowFigures
from reachlab.analysis.results import Score, SessionResult, p_text
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.statistics import wilcoxon
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import name_some
from reachlab.signals.rsquared import BIN_NAMES


def across(sessions: Sequence[SessionResult], progress: Progress) -> list[Section]:
    people: dict[str, list[tuple[WindowFigures, Score]]] = {}
    rows, summaries = [], []
    for index, session in enumerate(sessions):
        own = summarise(StoredSession(session.folder), part_of(progress, index, len(sessions)))
        if own.updating and own.course:
            people.setdefault(session.participant, []).append((own.updating, own.course))
            name, peak = f"{session.participant}, {session.folder.name}", own.course.peak_accuracy
            rows.append((name, f"{peak:.1%}", *_cells(own.updating), *_cells(own.control)))
            summaries.append(own)
    if not people:
        return []
    headings = ("Peak", "Updating", "Chance", "bit/min", "Control", "Chance", "bit/min")
    caption = "Windows decided rightly, in the updating runs since each session last started over."
    blocks: tuple[Block, ...] = (
        Picture("Learning", figures.learning(people), caption),
        *_first_against_last([own for own in people.values() if len(own) > 1]),
        Table("Windows decided rightly", ("Session", *headings), tuple(rows)),
        *_thresholds(summaries),
    )
    return [Section("Learning", blocks)]


def _cells(own: WindowFigures | None) -> tuple[str, ...]:
    if own is None:
        return (wording.NONE,) * 3
    return f"{own.accuracy:.1%}", f"{own.chance:.1%}", f"{own.bits_per_minute:.1f}"


def _first_against_last(people: Sequence[Sequence[tuple[WindowFigures, Score]]]) -> Iterator[Text]:
    if not people:
        return
    gains = {
        "mean": [own[-1][0].accuracy - own[0][0].accuracy for own in people],
        "peak": [own[-1][1].peak_accuracy - own[0][1].peak_accuracy for own in people],
    }
    changes = []
    for name, gain in gains.items():
        p = wilcoxon(gain)
        test = "" if p is None else f" (Wilcoxon's test for a rise, {p_text(p)})"
        changes.append(f"the {name} accuracy changed by {100 * np.mean(gain):+.1f} points{test}")
    whose = f", on average over {len(people)} participants" * (len(people) > 1)
    yield Text(f"From the first session to the last, {' and '.join(changes)}{whose}.")


def _thresholds(summaries: Sequence[Summary]) -> Iterator[Table]:
    """The thesis's three-way analysis of r², on the electrodes that every session has."""
    maps = [each.rhythms.r_squared for each in summaries if each.rhythms]
    maps = [own for own in maps if REWARDED in own]
    names = [name for own in maps[:1] for name in own[RIGHT] if all(name in m[RIGHT] for m in maps)]
    if len(maps) < 2 or len(names) < 2:
        return
    values = np.abs(
        [[[own[by][name] for name in names] for by in (RIGHT, REWARDED)] for own in maps]
    )
    levels = {"Threshold": ("without", "with"), "Electrode": names, "Frequency": BIN_NAMES}
    rows = tuple(
        (
            factor,
            "F({}, {}) = {:.1f}".format(*effect.freedom, effect.f),
            p_text(effect.p),
            name_some([labels[level] for level in effect.highest]),
        )
        for (factor, labels), effect in zip(levels.items(), main_effects(values), strict=True)
    )
    yield Table(
        "What r² depends on, in the windows that were decided rightly",
        ("Factor", "Analysis of variance", "Test", "Highest, by Tukey's test"),
        rows,
        "It describes what the feedback rewarded, and is no evidence of control: the classifier "
        "chose these windows, and neighbouring electrodes and bins are not independent.",
    )
