"""A classifier's held-out trials as page blocks."""

from collections.abc import Mapping, Sequence

import numpy as np

from reachlab.analysis.accuracy import ClassOutcome
from reachlab.analysis.figures import accuracy as figures
from reachlab.analysis.pages.blocks import Picture
from reachlab.analysis.results import Score


def confusion(
    outcomes: Sequence[ClassOutcome], title: str = "What each class was taken for"
) -> Picture:
    classes = tuple(dict.fromkeys(name for each in outcomes for name in each.trial.choices))
    counts = np.zeros((len(classes), len(classes) + 1), int)
    for each in outcomes:
        counts[classes.index(each.trial.target), (*classes, "").index(each.decided)] += 1
    return Picture(
        title,
        figures.confusions({"": {"": (classes, counts)}}),
        "Trials, by the class that was cued and the class that was decided at their end.",
    )


def course(scores: Mapping[str, Score], title: str = "Accuracy over trial time") -> Picture:
    """A panel for each of `scores`, under its name."""
    return Picture(
        title,
        figures.over_time(scores),
        "The share of trials that the scores of that moment decide rightly. A curve can leave the "
        "shaded band by luck, so its peak is tested against the peaks of the permutations.",
    )
