"""A classifier at the arms' controls: it chooses the direction, or the arm that moves.

Such a decoder is several in one file, and has both `arms` and `classes`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Output, Stream, Trainer, TrainingSet
from reachlab.decoders.registry import start_stream, trainer_class
from reachlab.errors import InputError
from reachlab.protocols.directions import DIRECTIONS, parse_label
from reachlab.signals.stream import StreamInfo
from reachlab.tasks.trial import Trial

CHOICES = ("direction", "arm")
_TRAJECTORY = "adaptive"
_OPPOSITE = str.maketrans("+-", "-+")
_DESCRIBED = ("method", "arms", "parameters", "constant_speed", "classes")


def reach_class(trial: Trial, target: str) -> str:
    """Such as `left:+x`: the arm, and the way that it moves, which on the way back is reversed."""
    heading = target if trial.phase == "out" else target.translate(_OPPOSITE)
    return ":".join(filter(None, (trial.arm, heading)))


def steering_decoder(parts: Sequence[Decoder], arms: tuple[str, ...]) -> Decoder:
    """Classifiers of directions; or a classifier of the arms, and then a trajectory decoder."""
    return replace(
        parts[0],
        arms=arms,
        classes=tuple(name for part in parts for name in part.classes),
        parameters={"parts": [{key: getattr(part, key) for key in _DESCRIBED} for part in parts]},
        arrays={
            f"{index}.{name}": array
            for index, part in enumerate(parts)
            for name, array in part.arrays.items()
        },
        constant_speed=parts[-1].constant_speed,
    )


def parts_of(decoder: Decoder) -> list[Decoder]:
    return [
        replace(
            decoder,
            **described | {key: tuple(described[key]) for key in ("arms", "classes")},
            arrays={
                name.partition(".")[2]: array
                for name, array in decoder.arrays.items()
                if name.startswith(f"{index}.")
            },
        )
        for index, described in enumerate(decoder.parameters["parts"])
    ]


class SteeringTrainer(Trainer):
    """Takes cued reaches, as the trainer of a trajectory does."""

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return trainer_class(_TRAJECTORY).default_channels(eeg)

    def __init__(self, data: TrainingSet, like: Decoder | None, method: str) -> None:
        choose, self._arms = data.options.get("choose", CHOICES[0]).lower(), data.arms
        if choose not in CHOICES or (choose == "arm" and len(data.arms) < 2):
            raise InputError(
                f"A classifier chooses the direction, or the arm if there are two, and here not "
                f"'{choose}'. Set choose to direction."
            )
        if choose == "arm":
            sets = [(method, _as_classes(data, lambda trial: trial.arm)), (_TRAJECTORY, data)]
        else:
            sets = [(method, _directions(data, arm)) for arm in data.arms]
        kept = {(part.method, part.classes): part for part in parts_of(like)} if like else {}
        self._trainers = [
            trainer_class(name)(own, kept.get((name, own.classes))) for name, own in sets
        ]

    def fit(self, folds: Collection[int]) -> Decoder:
        parts = [trainer.fit(folds) for trainer in self._trainers]
        importance = parts[-1].importance
        if parts[-1].classes:
            importance = {
                arm: part.importance.get("", {})
                for arm, part in zip(self._arms, parts, strict=True)
            }
        # The hand's path adds the evidence up, so averaging it too would only delay the hand.
        prompt = [
            replace(part, parameters=part.parameters | {"averaged": 1}) if part.classes else part
            for part in parts
        ]
        return replace(steering_decoder(prompt, self._arms), importance=importance)


def _directions(data: TrainingSet, arm: str) -> TrainingSet:
    return _as_classes(data, lambda trial: reach_class(trial, trial.target) * (trial.arm == arm))


def _as_classes(data: TrainingSet, label: Callable[[Trial], str]) -> TrainingSet:
    """Trials whose label is empty are left out."""
    classes = tuple(sorted({label(trial) for run in data.runs for trial in run.trials} - {""}))
    runs = []
    for run in data.runs:
        kept = [index for index, trial in enumerate(run.trials) if label(trial)]
        trials = (run.trials[index] for index in kept)
        runs.append(
            replace(
                run,
                trials=tuple(replace(t, arm="", target=label(t), choices=classes) for t in trials),
                folds=tuple(run.folds[index] for index in kept),
            )
        )
    return replace(data, arms=(), runs=tuple(runs), classes=classes, options={})


class SteeringStream(Stream):
    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        self._streams = [start_stream(part, sfreq) for part in parts_of(decoder)]
        reaches = [parse_label(name) or (name, "") for name in decoder.classes]
        self._headings = np.array([DIRECTIONS.get(way, (0.0, 0.0, 0.0)) for _, way in reaches])
        self._belongs = np.array([[own == arm for own, _ in reaches] for arm in decoder.arms])

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        outputs = [stream.process(eeg, ticks) for stream in self._streams]
        scores = np.hstack([each.scores for each in outputs if each.scores is not None])
        artefact = np.any([each.artefact for each in outputs], axis=0)
        if outputs[-1].scores is None:
            velocity = outputs[-1].velocity * _winner(scores)[..., None]
        else:
            velocity = _winner(np.where(self._belongs, scores[:, None], -np.inf)) @ self._headings
        return Output(velocity, artefact, scores, fresh=outputs[0].fresh)

    def state(self, prefix: str = "") -> dict[str, NDArray[Any]]:
        states = (stream.state(f"{prefix}{index}.") for index, stream in enumerate(self._streams))
        return {name: value for state in states for name, value in state.items()}

    def restore(self, state: Mapping[str, NDArray[Any]], prefix: str = "") -> None:
        for index, stream in enumerate(self._streams):
            stream.restore(state, f"{prefix}{index}.")


def _winner(scores: Floats) -> Floats:
    """1 at the highest along the last axis. A tie, as without any evidence, has no winner."""
    best = scores == scores.max(axis=-1, keepdims=True)
    return best * (best.sum(axis=-1, keepdims=True) == 1) * 1.0
