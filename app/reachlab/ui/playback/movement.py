"""A stored run's paths, from the same tasks that made them when it ran."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import DIRECTIONS
from reachlab.protocols.schema import Protocol
from reachlab.protocols.timeline import Step
from reachlab.storage.run_reader import StoredRun
from reachlab.tasks.base import Task
from reachlab.tasks.free import FreeTask
from reachlab.tasks.paths import steer
from reachlab.tasks.reach import ReachTask
from reachlab.tasks.trial import Trial
from reachlab.ui.models.traces import PATHS

_PREDICTED, _DISPLAYED = PATHS.index("predicted"), PATHS.index("displayed")


def movements(run: StoredRun) -> tuple[Trial, ...]:
    described = (event["trial"] for event in run.named("trial-end"))
    trials = (Trial(**{**fields, "choices": tuple(fields["choices"])}) for fields in described)
    return tuple(trial for trial in trials if trial.stop <= len(run.target))


def paths(run: StoredRun, protocol: Protocol, what_if: bool) -> Floats:
    """(n_ticks, path, arm, axis). For `what_if` the hand follows `run.predicted` afresh."""
    steering = steer(np.nan_to_num(run.predicted), bool(run.events[0]["constant_speed"]))
    metres = np.zeros((len(steering), 3, *steering.shape[1:]))
    if protocol.task == "free":
        metres[: run.end_tick] = _play(FreeTask(protocol), steering[: run.end_tick])
    # The recorded trial's length stands, wherever the hand would have arrived.
    online = protocol.online.model_copy(update={"early_stop": 0})
    endless = protocol.model_copy(update={"online": online})
    trials = movements(run)
    for trial, following in zip(trials, (*trials[1:], None), strict=False):
        ticks = slice(trial.start, trial.stop)
        metres[ticks] = _reach(endless, trial, steering[ticks], trial.feedback, 0.0)
        if what_if:
            steered = _reach(protocol, trial, steering[ticks], True, run.events[0]["assistance"])
            metres[ticks, _DISPLAYED] = steered[:, _DISPLAYED]
        if following is not None and following.phase == "back":
            arm = protocol.sides.index(trial.arm)
            metres[trial.stop : following.start, :, arm] = _target(protocol, trial)
    if not what_if:
        metres[:, _DISPLAYED] = run.displayed
    metres[:, _PREDICTED][np.isnan(run.predicted)] = np.nan
    untracked = np.full_like(metres[:, :1], np.nan)
    return np.concatenate([metres, untracked], axis=1)


def stored_paths(run: StoredRun) -> Floats:
    """As `paths`, for the other paradigms, whose hands are not worked out again."""
    predicted, tracked = (
        np.broadcast_to(np.nan if path is None else path[:, None], run.ideal.shape)
        for path in (run.position, run.tracked)
    )
    return np.stack([run.ideal, predicted, run.displayed, tracked], axis=1)


def _reach(
    protocol: Protocol, trial: Trial, steering: Floats, feedback: bool, assistance: float
) -> Floats:
    step = Step("move", len(steering), arm=trial.arm, target=trial.target, phase=trial.phase)
    task = ReachTask(protocol, [step], feedback, assistance)
    if trial.phase == "back":
        task.hand[protocol.sides.index(trial.arm)] = _target(protocol, trial)
    return _play(task, steering)


def _play(task: Task, steering: Floats) -> Floats:
    metres = np.zeros((len(steering), 3, *steering.shape[1:]))
    for tick, velocity in enumerate(steering):
        task.advance(tick, velocity)
        metres[tick] = task.ideal, task.predicted, task.hand
    return metres


def _target(protocol: Protocol, trial: Trial) -> Floats:
    return np.array(DIRECTIONS[trial.target]) * protocol.workspace.distance
