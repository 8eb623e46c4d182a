"""Free control: one run, until it is stopped."""

import numpy as np

from reachlab.engine.paradigms.base import BaseRules, RunStart
from reachlab.errors import InputError
from reachlab.tasks.base import Task
from reachlab.tasks.free import FreeTask


class Rules(BaseRules):
    def task(self, start: RunStart) -> Task:
        return FreeTask(self.protocol)

    def practice(self, rng: np.random.Generator) -> Task:
        raise InputError("Free control has nothing to practise. Start the run.")
