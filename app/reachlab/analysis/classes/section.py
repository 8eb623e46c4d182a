"""The published classification as a section of a page."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from reachlab.analysis.classes.classification import Classification
from reachlab.analysis.classes.setups import SUB_BLOCKS, Separation
from reachlab.analysis.figures import eeg
from reachlab.analysis.figures.classes import BAND_NAMES, bands_over_time
from reachlab.analysis.pages import wording
from reachlab.analysis.pages.blocks import Block, Picture, Section, Table, Text
from reachlab.analysis.results import Accuracy, Score, p_text

_TITLE = "Classes"
_TRIALS = {
    "unshown": "the movements that were imagined without being shown",
    "shown": "the movements that the arm on the screen showed",
    "both": "the shown and the unshown movements together",
}
_HEADINGS = ("Telling apart", *wording.SCORE_HEADINGS, "Peak", "Tests", "Verdict")


def class_section(found: Classification, trajectory: Accuracy | None = None) -> Section:
    """`trajectory` is the offline accuracy of the session's own decoder."""
    return Section(
        _TITLE, (Text(found.problem),) if found.problem else (*_blocks(found, trajectory),)
    )


def group_section(people: Mapping[str, Classification]) -> Section:
    """Each person's peaks, and the mean scalp map of those who were above chance."""
    titles = list(dict.fromkeys(s.title for each in people.values() for s in each.separations))
    rows = []
    for name, each in people.items():
        cells = {s.title: _peak(s) + " ✓" * s.above_chance for s in each.separations}
        name += " (simulated)" * each.simulated
        rows.append((name, *(cells.get(title, wording.NONE) for title in titles)))
    caption = "✓ marks a set-up that is above chance, at its peak or at the end of the way out."
    table = Table("Peak accuracy", ("Participant", *titles), tuple(rows), caption)
    real = [each for each in people.values() if not each.simulated]
    return Section("Summary", (table, *_maps(real or list(people.values()))))


def _blocks(found: Classification, trajectory: Accuracy | None) -> Iterator[Block]:
    fold = "a run" if len(found.sessions) == 1 else f"one of {len(found.sessions)} sessions"
    yield Text(
        "The filter-bank CSP classifier of Korik and others (2019), on the offline runs, leaving "
        f"out {fold} at a time. Arm and direction are told from {_TRIALS[found.trials]}. It "
        "judges one second of EEG at a time, where the trajectory decoder has the whole movement."
    )
    yield from wording.warnings(found.notes)
    rows = [_row(each) for each in found.separations]
    if trajectory is not None:
        peak = (wording.NONE, f"end {p_text(trajectory.p)}")
        if isinstance(trajectory, Score):
            peak = (f"{trajectory.peak_accuracy:.0%}", _tests(trajectory))
        cells = wording.score_cells(trajectory)
        rows.append(("Direction, by the hand's path", *cells, *peak, wording.verdict(trajectory)))
    caption = (
        "Accuracy is at the end of the way out. The peak is tested against the peaks of the "
        "permutations, and one of the two must reach p < 0.025. The paper's Wilcoxon test compares "
        "the peak with 1 s before the movement, and flatters, as it does not allow for choosing it."
    )
    if any(each.key == SUB_BLOCKS for each in found.separations):
        caption += (
            " A shown movement follows the cue, and an unshown one follows a movement, which can "
            "tell them apart before they begin."
        )
    yield Table("Class set-ups", _HEADINGS, tuple(rows), caption)
    yield Picture(
        "Accuracy and bands over trial time",
        bands_over_time(found.separations),
        "Below each curve: how much the features that were chosen in each band told about the "
        "class in training. Where the curve is at chance, that was luck.",
    )
    yield from _maps([found])


def _row(each: Separation) -> tuple[str, ...]:
    test = _tests(each.score)
    if each.wilcoxon_p is not None:
        test += f"\nWilcoxon {p_text(each.wilcoxon_p)}"
    verdict = "✓ Above chance" if each.above_chance else "Not above chance"
    peak = f"{_peak(each)}\nchance {each.score.peak_chance:.0%}"
    return (each.title, *wording.score_cells(each.score), peak, test, verdict)


def _tests(score: Score) -> str:
    return f"end {p_text(score.p)}\npeak {p_text(score.peak_p)}"


def _peak(each: Separation) -> str:
    return f"{each.score.peak_accuracy:.0%} at {each.peak_seconds:g} s"


def _maps(people: Sequence[Classification]) -> Iterator[Picture]:
    """Only where the classes could be told apart, as the rest would be maps of noise."""
    by_title: dict[str, list[Separation]] = {}
    for each in (s for person in people for s in person.separations if s.above_chance):
        by_title.setdefault(each.title.replace(", ", ",\n").replace(" or ", " or\n"), []).append(
            each
        )
    drawn = [each for own in by_title.values() for each in own]
    places = {name: at for person in people for name, *at in person.places}
    names = [name for name in places if all(name in each.maps for each in drawn)]
    if not drawn or len(names) < eeg.FEWEST_ON_SCALP:
        return
    maps = {
        title: np.mean([[each.maps[name] for name in names] for each in own], axis=0)
        for title, own in by_title.items()
    }
    points = np.array([places[name] for name in names])
    yield Picture(
        "Where the classes differ",
        eeg.scalp(points, maps, False, "Contribution", BAND_NAMES, least=1.0),
        "The CSP patterns at the peak, weighted by their mutual information and averaged over "
        + ("the folds." if len(people) == 1 else "the participants who were above chance."),
    )
