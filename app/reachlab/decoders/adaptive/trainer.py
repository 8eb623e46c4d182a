"""Calibrating the adaptive decoder."""

from collections.abc import Collection, Sequence

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.decoders.adaptive.arm import ArmLearner, Readout
from reachlab.decoders.adaptive.channels import blink_filter, default_channels
from reachlab.decoders.adaptive.examples import Examples
from reachlab.decoders.adaptive.features import BANDS, RHYTHMS, Smoother
from reachlab.decoders.adaptive.levels import RECENT_SECONDS, shift_size
from reachlab.decoders.adaptive.sources import Sources
from reachlab.decoders.adaptive.stretches import RATE
from reachlab.decoders.base import Decoder, Trainer, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.covariance import covariance, diagonal, filtered_power
from reachlab.signals.stream import StreamInfo

# A shift is what exceeds nearly all of calibration by this factor.
_SHIFT_QUANTILE, _SHIFT_MARGIN = 0.95, 1.3


class AdaptiveTrainer(Trainer):
    lowest_sfreq = 90.0

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return default_channels(eeg)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        self._channels, self._arms, self._measured = data.channels, data.arms, data.measured
        kept = None
        if like is not None:
            kept = Sources(
                *(like.arrays[name].astype(np.float32) for name in ("sources", "promise"))
            )
        self._examples = examples = Examples(data, kept)
        self._usual = filtered_power(
            covariance(examples.white[:, examples.usable]), examples.sources.filters
        ).ravel()
        start = np.ones(examples.sources.promise.size, np.float32)
        recent = [
            Smoother(start, RECENT_SECONDS * RATE)(stretch.relative(examples.sources.filters))
            for stretch in examples.stretches
        ]
        self._recent = np.concatenate(recent)[::RATE]

    def fit(self, folds: Collection[int]) -> Decoder:
        examples = self._examples
        rows, ticks = examples.within(folds)
        for index, arm in enumerate(self._arms):
            if not (rows & (examples.arms == index)).any():
                raise InputError(
                    f"Too few trials{f' of the {arm} arm' if arm else ''} are free of artefacts "
                    "and gaps. Check the electrodes, and record more runs."
                )
        learners = [ArmLearner(examples, arm, rows, ticks) for arm in range(len(self._arms))]
        readouts, gates = zip(*(learner.learn() for learner in learners), strict=True)
        task, level = self._task(rows), self._level(ticks)
        usual_shift = np.quantile(shift_size(self._recent, task), _SHIFT_QUANTILE)
        arrays = {
            "covariance": level,
            "blink": blink_filter(self._channels),
            "sources": examples.sources.filters,
            "promise": examples.sources.promise,
            "filters": np.concatenate([readout.filters for readout in readouts], axis=-1),
            "weights": _stack(readouts),
            "intercept": np.array([readout.intercept for readout in readouts]),
            "gate": np.array(gates),
            "task": task,
            "shift_limit": np.array(max(_SHIFT_MARGIN * usual_shift, 1e-3)),
        }
        if self._measured:
            speeds = np.linalg.norm(examples.targets[rows], axis=-1)
            arrays["full_speed"] = np.array(np.sqrt(np.mean(speeds**2)))
        live = diagonal(level)[0] > 0
        return Decoder(
            method="adaptive",
            channels=self._channels,
            arms=self._arms,
            parameters={
                "bands": np.array(BANDS)[RHYTHMS].tolist(),
                "penalty": [learner.ridge.penalty for learner in learners],
                "carry_over": [learner.ridge.carry_over for learner in learners],
            },
            arrays={name: values.astype(float) for name, values in arrays.items()},
            constant_speed=False,
            importance={
                arm: dict(zip(self._channels, _importance(readout, live).tolist(), strict=True))
                for arm, readout in zip(self._arms, readouts, strict=True)
            },
        )

    def _task(self, rows: Bools) -> Floats:
        """An orthonormal basis of what the intention of each direction does to the sources."""
        targets = self._examples.targets[rows].reshape(rows.sum(), -1)
        parts = np.hstack([np.maximum(targets, 0), np.maximum(-targets, 0)])
        changes = self._examples.powers[rows] - self._usual
        basis, sizes, _ = np.linalg.svd(changes.T @ parts, full_matrices=False)
        return basis[:, sizes > 1e-6 * sizes[0]]

    def _level(self, ticks: Bools) -> Floats:
        """The covariance to start from: each stretch of the training folds counts twice as much as
        the one before. A channel that the latest of the fullest stretches lacks is never read."""
        stretches = self._examples.stretches
        ends = np.cumsum([len(stretch.usable) for stretch in stretches])
        levels = [
            stretch.covariance
            for stretch, own in zip(stretches, np.split(ticks, ends[:-1]), strict=True)
            if own.any()
        ]
        live = max((diagonal(level)[0] > 0 for level in reversed(levels)), key=np.sum)
        full = [level for level in levels if (diagonal(level)[0] > 0)[live].all()]
        return np.average(full, axis=0, weights=0.5 ** np.arange(len(full))[::-1])


def _stack(readouts: Sequence[Readout]) -> Floats:
    """(n_features, n_arms, 4), with each arm's filters after the last one's within a rhythm."""
    blocks = [
        readout.weights[:, :, None] * arm[:, None]
        for arm, readout in zip(np.eye(len(readouts)), readouts, strict=True)
    ]
    return np.concatenate(blocks, axis=1).reshape(-1, len(readouts), 4)


def _importance(readout: Readout, live: Bools) -> Floats:
    """(n_channels,): the weights as a quadratic form in the whitened channels, summed by row."""
    by_axis = readout.weights[..., :3].transpose(2, 0, 1)
    forms = (readout.filters * by_axis[:, :, None]) @ readout.filters.swapaxes(1, 2)
    sizes = (forms**2).sum(axis=(0, 1, 3)) * live
    return sizes / max(sizes.max(), 1e-300)
