"""Cued reaches, with real or sham feedback."""

from pathlib import Path

import numpy as np

from reachlab.engine.paradigms.base import BaseRules, RunStart
from reachlab.engine.session.folder import LiveFolder
from reachlab.engine.session.history import ShamFeedback, last_real_run
from reachlab.errors import InputError
from reachlab.protocols.timeline import practice_steps, run_steps
from reachlab.storage.session import earlier_records
from reachlab.tasks.base import Task
from reachlab.tasks.reach import ReachTask


class Rules(BaseRules):
    def task(self, start: RunStart) -> Task:
        plan, run = start.plan, start.run
        steps = run_steps(self.protocol, plan.part, start.rng)
        sham = None
        if plan.sham:
            path = _sham_source(plan.part.sham, start.folder)
            run.sham = "/".join(path.parts[-3:])
            sham = ShamFeedback(path, steps)
        return ReachTask(self.protocol, steps, plan.mode != "offline", run.assistance, sham)

    def practice(self, rng: np.random.Generator) -> Task:
        return ReachTask(self.protocol, practice_steps(self.protocol, rng), feedback=False)


def _sham_source(setting: str, folder: LiveFolder) -> Path:
    folder.recorder.flush()
    sessions = earlier_records(folder.path.parents[1], folder.record.participant)
    path = last_real_run(sessions) if setting == "last" else Path(setting)
    if path is None:
        raise InputError("There is no whole online run to replay as sham. Record one first.")
    return path
