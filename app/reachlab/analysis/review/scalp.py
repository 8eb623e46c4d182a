"""What the decoder used, and how the rhythms changed, electrode by electrode and band by band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from reachlab.analysis.review.movement import grouped
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.trials import ReviewedTrial
from reachlab.arrays import Floats
from reachlab.decoders.bandpower.features import BandPower
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.directions import WORDS
from reachlab.signals.setup.positions import flatten, placed
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.storage.formats import open_recording

_FEWEST_ELECTRODES = 4
_SMOOTHING_TICKS = 15
# Power looks back this far, so the first of a movement's ticks still show the time before it.
_WINDOW_TICKS = TICK_RATE // 4


@dataclass(frozen=True)
class ScalpMaps:
    points: Floats
    """(n_electrodes, 2), on a head of radius 1."""
    patterns: dict[str, Floats]
    """(n_electrodes, n_bands) by the trials' description; see `activation_pattern`."""
    erd: dict[str, Floats]
    """The same shape: per cent change of power from the second before the movement."""


class Moments:
    """Sums of products of band power and decoder output, so that no run need be kept."""

    def __init__(self) -> None:
        self._sums: list[tuple[Floats, Floats, Floats]] = []

    def add(self, power: Floats, output: Floats) -> None:
        """(n_ticks, n_electrodes, n_bands) and (n_ticks, 3), of one run: its levels are removed."""
        power, output = power - power.mean(axis=0), output - output.mean(axis=0)
        self._sums.append(
            ((power**2).sum(axis=0), np.tensordot(power, output, (0, 0)), output.T @ output)
        )

    def activation_pattern(self) -> Floats:
        """Haufe's pattern: the covariance of each power with the output, not the decoder's weight
        on it. With both standardised, its length over the axes is their multiple correlation."""
        power, both, output = (np.sum(part, axis=0) for part in zip(*self._sums, strict=True))
        explained = ((both @ np.linalg.pinv(output, 1e-8, hermitian=True)) * both).sum(axis=-1)
        return np.sqrt(explained.clip(min=0) / power.clip(min=1e-30))


def scalp_maps(
    session: StoredSession, trials: Sequence[ReviewedTrial], progress: Progress
) -> ScalpMaps | None:
    """None if too few electrodes have a known place."""
    montage = session.record.montage
    unused = {*montage.settings.excluded, *montage.settings.interpolated}
    places = placed([c for c in montage.channels if c.type == "eeg" and c.name not in unused])
    if len(places) < _FEWEST_ELECTRODES:
        return None
    by_target = len(session.record.arms) == 1 and len(trials[0].trial.choices) == 2
    moments: dict[str, Moments] = {}
    changes: dict[str, list[Floats]] = {}
    runs = grouped(trials, lambda each: each.run.record.file)
    for index, (file, own) in enumerate(runs.items()):
        part_of(progress, index, len(runs), f"Reading the EEG of {file}")
        try:
            power = _log_power(own[0], list(places))
        except InputError:
            continue
        # Decoders smooth over about as long, and so their output is compared with this.
        recent = uniform_filter1d(power, _SMOOTHING_TICKS, axis=0, origin=_SMOOTHING_TICKS // 2)
        own = [each for each in own if each.trial.stop <= len(power)]
        for name, group in grouped(own, lambda each: _describe(each, False)).items():
            moments.setdefault(name, Moments()).add(
                np.concatenate([recent[each.trial.start : each.trial.stop] for each in group]),
                np.concatenate([each.outcome.steering for each in group if each.outcome]),
            )
        for each in own:
            start, stop = each.trial.start, each.trial.stop
            if each.trial.phase == "out" and TICK_RATE < start < stop - _WINDOW_TICKS:
                during, before = (
                    power[start + _WINDOW_TICKS : stop],
                    power[start - TICK_RATE : start],
                )
                change = during.mean(axis=0) - before.mean(axis=0)
                changes.setdefault(_describe(each, by_target), []).append(change)
    return ScalpMaps(
        np.array([flatten(place) for place in places.values()]),
        {name: moments[name].activation_pattern() for name in sorted(moments)},
        {name: 100 * np.expm1(np.mean(changes[name], axis=0)) for name in sorted(changes)},
    )


def _describe(each: ReviewedTrial, by_target: bool) -> str:
    parts = [
        "Offline" if each.run.kind == "offline" else "With feedback",
        each.trial.arm and f"{each.trial.arm} arm",
        f"target {WORDS[each.trial.target]}" * by_target,
    ]
    return "\n".join(filter(None, parts))


def _log_power(each: ReviewedTrial, names: Sequence[str]) -> Floats:
    """(n_ticks, n_electrodes, n_bands) of the trial's run, against the electrodes' average."""
    recording = open_recording(each.stored.path)
    if not set(names) <= set(recording.info.names):
        raise InputError(f"{recording.path.name} has other channels than its session.")
    columns, picked = recording.info.indices(names), recording.info.pick(names)
    band_power = BandPower(len(names), picked.sfreq, largest_step=np.inf, average=True)
    first, pieces = 0, []
    for chunk in recording.chunks():
        ticks = tick_samples(first, first + len(chunk), picked.sfreq) - first
        power, _ = band_power(picked.microvolts(chunk.samples[:, columns]), ticks)
        pieces.append(np.log(power.clip(min=1e-20)).astype(np.float32))
        first += len(chunk)
    return np.concatenate(pieces)
