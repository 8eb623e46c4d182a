"""The page that compares window lengths, methods and the thesis's two variations."""

from collections.abc import Sequence
from dataclasses import replace

from reachlab.analysis.labelling import label_classes
from reachlab.analysis.pages.blocks import Picture, Section, Table
from reachlab.analysis.paradigms.ssvep.figures import against_window
from reachlab.analysis.paradigms.ssvep.sweep import Tally, tally, window_lengths
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.training import class_training_set
from reachlab.decoders.base import Progress, TrainingRun
from reachlab.decoders.cca.evidence import Recipe
from reachlab.decoders.cca.ready import ready_channels, ready_decoder
from reachlab.decoders.cca.stream import recipe_of
from reachlab.errors import name_some
from reachlab.protocols.methods import FLICKER_METHODS
from reachlab.protocols.recognition import Recognition
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.formats import open_recording
from reachlab.tasks.trial import Trial


def comparison(
    session: StoredSession,
    trials: dict[str, list[Trial]],
    settings: Recognition,
    progress: Progress,
) -> Section:
    """`trials` are by the run's file."""
    labelled, _ = label_classes([open_recording(session.folder / f) for f in trials], {}, None)
    own = [replace(run, trials=tuple(t)) for run, t in zip(labelled, trials.values(), strict=True)]
    named = session.protocol.decoder.channels if session.protocol else ()
    channels = ready_channels(own[0].recording.info, session.record.montage.settings, named)
    labels = own[0].trials[0].choices
    runs = class_training_set(own, labels, channels).runs
    recipes = {m: recipe_of(ready_decoder(m, labels, channels, settings)) for m in FLICKER_METHODS}
    longest = min(trial.stop - trial.start for run in runs for trial in run.trials) / TICK_RATE
    lengths = window_lengths(min(settings.window_seconds, longest), longest)
    curves = {}
    for done, (method, recipe) in enumerate(recipes.items()):
        progress(done / (len(recipes) + 1), f"Trying window lengths with {method}")
        curves[method] = [tally(runs, labels, replace(recipe, window_seconds=s)) for s in lengths]
    progress(len(recipes) / (len(recipes) + 1), "Trying the two variations")
    standard = replace(
        recipes["cca-standard"], window_seconds=min(settings.window_seconds, longest)
    )
    picture = Picture(
        "Accuracy and transfer rate against window length",
        against_window(curves),
        f"Each method, uncalibrated, on {name_some(channels)}. The bound rises as the windows get "
        "fewer. Choosing the best point of these curves flatters it, so confirm it on another day.",
    )
    variations = _variations(runs, labels, standard, min(len(channels), 2 * standard.harmonics))
    return Section("Windows", (picture, _by_window(curves), variations))


def _by_window(curves: dict[str, list[Tally]]) -> Table:
    rows = (
        (
            f"{points[0].seconds:g} s",
            str(points[0].windows),
            f"{points[0].chance_bound:.2%}",
            *(f"{point.accuracy:.1%}, {point.bits_per_minute:.1f} bit/min" for point in points),
        )
        for points in zip(*curves.values(), strict=True)
    )
    return Table("By window length", ("Window", "Windows", "Bound of chance", *curves), tuple(rows))


def _variations(
    runs: Sequence[TrainingRun], labels: Sequence[str], standard: Recipe, most: int
) -> Table:
    counts, rows = range(1, most + 1), []
    for title, sinc in (("Unfiltered", False), ("Sinc prefilter", True)):
        recipes = (replace(standard, correlations=n, sinc_prefilter=sinc) for n in counts)
        rows.append((title, *(f"{tally(runs, labels, each).accuracy:.1%}" for each in recipes)))
    return Table(
        f"The thesis's two variations, at {standard.window_seconds:g} s",
        ("Correlations in the norm", *map(str, counts)),
        tuple(rows),
        "One correlation of the unfiltered EEG is standard CCA.",
    )
