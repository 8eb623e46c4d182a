"""The ERD and the power of a session's feedback trials, in bands around the alpha frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from reachlab.analysis.labelling import LabelledRun, label_classes
from reachlab.analysis.paradigms.erd.trials import muscle_power, references
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.analysis.training import class_training_set
from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Progress
from reachlab.decoders.erd.selection import Selection
from reachlab.errors import InputError
from reachlab.protocols.tasks.erd import PERIODS, REFERENCE_SECONDS
from reachlab.signals import autoregressive
from reachlab.signals.autoregressive import PASSBAND, STEP_TICKS
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import Band
from reachlab.signals.muscle import clean_trials
from reachlab.signals.rsquared import EPOCH_SECONDS, epoch_power
from reachlab.signals.setup.positions import flatten, placed
from reachlab.signals.ticks import to_ticks
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.formats import open_recording

POWER_BANDS = ("Theta", "Alpha", "Low beta", "High beta")
ERD_BANDS = ("Trained band", *POWER_BANDS[1:])
STATES = ("Reference", "Imagery")
USUAL_ALPHA_HZ = 10.0

_FROM_ALPHA = ((-6, -2), (-2, 2), (2, 11), (11, 20))
_REACTION_TICKS, _WINDOW_TICKS = to_ticks(0.5), to_ticks(REFERENCE_SECONDS)
# Of each edge, which makes a band-pass of order ten.
_FILTER_ORDER = 5
_GAP_SHARE = 0.05
_TINY = 1e-30


@dataclass(frozen=True)
class TrialErd:
    """Logarithms of power over the reference's, for each of `ERD_BANDS`."""

    run: int
    number: int
    period: str
    early: list[float]
    """From 0.5 to 2 s. A trial ends when power is low, so its whole length would flatter."""
    peak: list[float]
    """The lowest in the trial, as published."""


@dataclass(frozen=True)
class RunPower:
    period: str
    power: list[list[list[float]]]
    """By state, channel and band: the mean logarithm of its share of the median trial before."""


@dataclass(frozen=True)
class Measures:
    selection: Selection | None = None
    alpha_hz: float | None = None
    """None if there was no peak, and the usual frequency stands in."""
    channels: tuple[str, ...] = ()
    points: dict[str, tuple[float, float]] = field(default_factory=dict)
    trials: tuple[TrialErd, ...] = ()
    runs: tuple[RunPower, ...] = ()
    rejected: int = 0
    problems: tuple[str, ...] = ()
    excluded: tuple[TrialErd, ...] = ()
    """The clean trials that a reviewer took out."""

    def erd(self, period: str, peak: bool = False) -> Floats:
        """(n_trials, n_bands)."""
        rows = [t.peak if peak else t.early for t in self.trials if t.period == period]
        return np.reshape(rows, (-1, len(ERD_BANDS)))

    def power(self, period: str, channels: Sequence[str]) -> Floats:
        """(n_runs, n_states, n_channels, n_bands)."""
        rows = [run.power for run in self.runs if run.period == period]
        shape = (len(rows), len(STATES), len(self.channels), len(POWER_BANDS))
        return np.reshape(rows, shape)[:, :, [self.channels.index(name) for name in channels]]


def bands_around(alpha_hz: float | None) -> list[Band]:
    """One for each of `POWER_BANDS`."""
    centre = alpha_hz or USUAL_ALPHA_HZ
    return [(centre + low, centre + high) for low, high in _FROM_ALPHA]


def measures_of(session: StoredSession, progress: Progress) -> Measures:
    key = fingerprint([session.folder])
    return cached(session.folder, "erd", key, Measures, lambda: _measure(session, progress))


def _measure(session: StoredSession, progress: Progress) -> Measures:
    runs = [run for run in session.runs if run.scored and run.record.kind in PERIODS]
    if not runs:
        return Measures()
    try:
        decoder = load_decoder(session.folder / runs[0].record.decoder)
    except InputError:
        lost = "The feedback's decoder is missing or damaged, so its ERD cannot be worked out."
        return Measures(problems=(lost,))
    problems = []
    if len({run.record.decoder for run in runs}) > 1:
        problems.append("The decoder was changed between feedback runs. All use the first here.")
    alpha_hz = session.protocol.erd.alpha_hz if session.protocol else 0
    alpha_hz = alpha_hz or decoder.parameters["alpha_hz"]
    every: list[tuple[TrialErd, Floats, float]] = []
    for index, run in enumerate(runs):
        part_of(progress, index, len(runs), f"Reading the EEG of {run.record.file}")
        try:
            every += _trials(run, _labelled(session, run, decoder), decoder, bands_around(alpha_hz))
        except InputError as error:
            problems.append(f"{error} It is left out.")
    clean = []
    for period in PERIODS:
        # A stimulator adds noise of its own, so each period has its own limit.
        own = [each for each in every if each[0].period == period]
        passed = clean_trials([muscle for _, _, muscle in own])
        clean += [each[:2] for each, is_clean in zip(own, passed, strict=True) if is_clean]
    excluded = {run.number: session.excluded(run) for run in runs}
    kept = [(trial, power) for trial, power in clean if trial.number not in excluded[trial.run]]
    cap = [each for each in session.record.montage.channels if each.name in decoder.channels]
    return Measures(
        Selection.read(decoder.parameters),
        alpha_hz,
        decoder.channels,
        {name: flatten(place) for name, place in placed(cap).items()},
        tuple(trial for trial, _ in kept),
        tuple(_by_run(kept)),
        len(every) - len(clean),
        tuple(problems),
        tuple(trial for trial, _ in clean if trial.number in excluded[trial.run]),
    )


def _labelled(session: StoredSession, run: SessionRun, decoder: Decoder) -> LabelledRun:
    recording = open_recording(session.folder / run.record.file)
    if not set(decoder.electrodes) <= set(recording.info.names):
        raise InputError(f"{run.record.file} lacks electrodes that the first feedback run had.")
    return label_classes([recording], {}, None)[0][0]


def _trials(
    run: SessionRun, labelled: LabelledRun, decoder: Decoder, bands: Sequence[Band]
) -> Iterator[tuple[TrialErd, Floats, float]]:
    """Each trial's ERD, the logarithm of its power, and its muscle power, NaN if it has a gap."""
    selection, sfreq = Selection.read(decoder.parameters), labelled.recording.info.sfreq
    (read,) = class_training_set([labelled], (), decoder.channels, None, decoder.derivation).runs
    eeg, mended = Mend(len(decoder.channels), sfreq, np.inf, decoder.scheme == "average")(read.eeg)
    eeg, ticks = zero_phase(eeg, PASSBAND, sfreq, _FILTER_ORDER), read.ticks
    columns = [decoder.channels.index(name) for name in selection.channels]
    chosen, weights = eeg[:, columns], np.array(selection.weights)

    def power(start: int, stop: int) -> Floats:
        windows = autoregressive.windows(chosen, sfreq, ticks[start:stop:STEP_TICKS])
        found = autoregressive.band_power(windows, [*selection.bands, *bands[1:]])
        trained = found[..., :2].diagonal(axis1=1, axis2=2)
        return np.dstack([trained, found[..., 2:]]) + _TINY

    before = references(labelled)
    bad = {*labelled.montage.excluded, *labelled.montage.interpolated}
    names = [name for name in labelled.recording.info.names_of("eeg") if name not in bad]
    measured = zip(labelled.trials, before, muscle_power(labelled, before, names), strict=True)
    for number, (trial, rest, muscle) in enumerate(measured, 1):
        begin = trial.start + _REACTION_TICKS
        if (stop := max(trial.stop, begin + _WINDOW_TICKS)) >= len(ticks):
            continue
        reference = power(rest.stop - _WINDOW_TICKS, rest.stop).mean(axis=0)
        # A mean of logarithms is as likely to rise as to fall when nothing changes.
        early = weights @ np.log(power(begin, begin + _WINDOW_TICKS).mean(axis=0) / reference)
        peak = np.log((weights @ (power(trial.start, trial.stop) / reference)).min(axis=0))
        least = ticks[trial.start] + round(EPOCH_SECONDS * sfreq)
        spans = (
            slice(ticks[rest.start], ticks[rest.stop] + 1),
            slice(ticks[trial.start], max(ticks[trial.stop], least)),
        )
        spectra = [epoch_power(eeg[span], sfreq, bands).mean(axis=0) for span in spans]
        gap = mended[ticks[rest.start] : ticks[stop], columns].any(axis=1).mean() > _GAP_SHARE
        erd = TrialErd(run.number, number, run.record.kind, early.tolist(), peak.tolist())
        yield erd, np.log(np.add(spectra, _TINY)), np.nan if gap else muscle


def _by_run(kept: Sequence[tuple[TrialErd, Floats]]) -> Iterator[RunPower]:
    """Power drifts for minutes, so its trials are not independent, and runs are the units."""
    if not kept:
        return
    usual = np.median([power for trial, power in kept if trial.period == kept[0][0].period], axis=0)
    for number, period in dict.fromkeys((trial.run, trial.period) for trial, _ in kept):
        own = np.mean([power for trial, power in kept if trial.run == number], axis=0)
        yield RunPower(period, (own - usual).round(4).tolist())
