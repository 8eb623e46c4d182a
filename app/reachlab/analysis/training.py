"""From labelled runs to a training set: its arms, folds and EEG."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reachlab.analysis.labelling import LabelledRun, describe_events
from reachlab.arrays import Floats
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.setup.derivation import Derivation, Deriving

FEWEST_TRIALS = 6
# An outer fold to test on, an inner one to select on, and one to train on.
_FEWEST_FOLDS = 3
_BLOCKS = 6


def trained_arms(runs: Sequence[LabelledRun]) -> tuple[str, ...]:
    """The arms that have trials, if each has enough of them."""
    trials = [trial for run in runs for trial in run.trials]
    if not trials:
        raise InputError(
            f"There are no reach trials to calibrate on. "
            f"{describe_events([run.recording for run in runs])}. Record offline runs, or map "
            "events to directions, as in --event T1=-x --event T2=+x. For a tracked hand, name its "
            "channels with --kinematics."
        )
    counts = Counter(trial.arm for trial in trials)
    arms = tuple(sorted({arm for run in runs for arm in run.velocity}))
    if "" in arms and len(arms) > 1:
        raise InputError(
            "Some labels name an arm and some do not. Put left: or right: before every direction, "
            "or before none."
        )
    for arm in arms:
        whose = f" for the {arm} arm" if arm else ""
        if counts[arm] < FEWEST_TRIALS:
            raise InputError(
                f"There are too few trials{whose}: {counts[arm]}, and calibration needs at least "
                f"{FEWEST_TRIALS}. Add more runs."
            )
        if len({trial.target for trial in trials if trial.arm == arm}) < 2:
            raise InputError(
                f"All trials{whose} have the same target, so there is nothing to tell apart. Add "
                "runs or events with a second direction."
            )
    return arms


def _assign_folds(
    runs: Sequence[LabelledRun], arms: Sequence[str], most: int | None
) -> list[list[int]]:
    """Each trial's fold, run by run: its run, or with few runs a block of consecutive trials."""
    folds = [[index % (most or len(runs))] * len(run.trials) for index, run in enumerate(runs)]
    for arm in arms:
        places = [
            (index, place)
            for index, run in enumerate(runs)
            for place, trial in enumerate(run.trials)
            if trial.arm == arm
        ]
        if len({folds[index][place] for index, place in places}) < _FEWEST_FOLDS:
            return _consecutive_blocks(runs, arms)
    return folds


def _consecutive_blocks(runs: Sequence[LabelledRun], arms: Sequence[str]) -> list[list[int]]:
    totals = Counter(trial.arm for run in runs for trial in run.trials)
    n_blocks = max(1, min(_BLOCKS, min(totals[arm] for arm in arms) // 2))
    seen: Counter[str] = Counter()
    folds: list[list[int]] = []
    for run in runs:
        folds.append([])
        for trial in run.trials:
            folds[-1].append(seen[trial.arm] * n_blocks // totals[trial.arm])
            seen[trial.arm] += 1
    return folds


def training_set(
    runs: Sequence[LabelledRun],
    arms: tuple[str, ...],
    channels: tuple[str, ...],
    most_folds: int | None = None,
    derivation: Derivation | None = None,
) -> TrainingSet:
    return TrainingSet(
        channels,
        arms,
        tuple(
            TrainingRun(
                eeg=_read(run, channels, derivation),
                sfreq=run.recording.info.sfreq,
                ticks=run.ticks,
                velocity=np.stack(
                    [run.velocity.get(arm, np.zeros((len(run.ticks), 3))) for arm in arms], axis=1
                ),
                trials=run.trials,
                folds=tuple(folds),
            )
            for run, folds in zip(runs, _assign_folds(runs, arms, most_folds), strict=True)
        ),
        derivation,
    )


def class_training_set(
    runs: Sequence[LabelledRun],
    classes: tuple[str, ...],
    channels: tuple[str, ...],
    most_folds: int | None = None,
    derivation: Derivation | None = None,
) -> TrainingSet:
    """For the runs and classes that `label_classes` gives."""
    data = training_set(runs, ("",), channels, most_folds, derivation)
    still = tuple(replace(run, velocity=run.velocity[:, :0]) for run in data.runs)
    return replace(data, arms=(), runs=still, classes=classes)


def _read(run: LabelledRun, channels: Sequence[str], derivation: Derivation | None) -> Floats:
    derive = Deriving(derivation, run.recording.info.sfreq) if derivation else None
    whole = np.full((run.ticks[-1] + 1, len(channels)), np.nan)
    for start, eeg in run.pieces(derivation.electrodes if derivation else channels):
        whole[start : start + len(eeg)] = derive(eeg) if derive else eeg
    return whole
