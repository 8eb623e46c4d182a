"""The experimenter's say in the band, the two channels and their weights."""

from collections.abc import Mapping

from reachlab.analysis.results import Choice, Option
from reachlab.decoders.erd.mapping import ErdMap
from reachlab.decoders.erd.selection import Selection, band_text
from reachlab.errors import InputError, name_some
from reachlab.signals.rsquared import BINS
from reachlab.text import fold

_SAME = "same"
_BANDS = {band_text(band): band for band in BINS}
_WEIGHTS = {f"{w / 10:g}/{(10 - w) / 10:g}": (w / 10, (10 - w) / 10) for w in (7, 6, 5, 4, 3)}


def offer(found: ErdMap, selection: Selection) -> tuple[Choice, ...]:
    """The choices, set to `selection`."""
    first, second = selection.channels
    band, other = map(band_text, selection.bands)
    weights = "{:g}/{:g}".format(*selection.weights)
    rows = (
        ("band", "Band (Hz)", "Where power falls most.", [*_BANDS], band),
        ("first", "First channel", "Best opposite the imagined hand.", found.names, first),
        ("second", "Second channel", "A neighbour of the first.", found.names, second),
        (
            "second_band",
            "Second channel's band (Hz)",
            "The same, or the one beside it.",
            [_SAME, *_BANDS],
            _SAME if other == band else other,
        ),
        ("weights", "Weights", "Even, unless one ERD is much clearer.", [*_WEIGHTS], weights),
    )
    return tuple(
        Choice(key, title, help_text, tuple(map(Option, labels)), (chosen,), count=1)
        for key, title, help_text, labels, chosen in rows
    )


def answered(found: ErdMap, usual: Selection, answers: Mapping[str, tuple[str, ...]]) -> Selection:
    """`usual`, but for what `answers` say."""
    said = {choice.key: _answer(choice, answers) for choice in offer(found, usual)}
    if said["first"] == said["second"]:
        raise InputError(f"Both channels are {said['first']}. Choose another first or second one.")
    band = _BANDS[said["band"]]
    return Selection(
        (said["first"], said["second"]),
        (band, _BANDS.get(said["second_band"], band)),
        _WEIGHTS[said["weights"]],
    )


def _answer(choice: Choice, answers: Mapping[str, tuple[str, ...]]) -> str:
    given, labels = answers.get(choice.key, choice.chosen), [o.label for o in choice.options]
    if len(given) == 1 and given[0] in labels:
        return given[0]
    # Spelling is forgiven, and so is a comma, as in 10,12 or 0.6,0.4.
    typed = fold("".join(given)).removesuffix("hz")
    if alike := [label for label in labels if fold(label) == typed]:
        return alike[0]
    raise InputError(
        f"'{choice.key}' cannot be '{','.join(given)}'. Choose one of {name_some(labels, 32)}."
    )
