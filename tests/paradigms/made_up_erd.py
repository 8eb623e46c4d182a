"""Made-up measures of ERD sessions, in which the effect of stimulation is known."""

import numpy as np

from reachlab.analysis.paradigms.erd.measures import Measures, RunPower, TrialErd
from reachlab.protocols.tasks.erd import PERIODS

POINTS = {"C3": (-0.4, 0.0), "Cz": (0.0, 0.0), "C4": (0.4, 0.0), "Pz": (0.0, -0.4)}


def made_up_session(rng, weakening=0.0, theta=0.0):
    """Every day has a level of its own, and gains from practice. `weakening` is added to the
    logarithm of the alpha ERD after stimulation, and `theta` to that of power at C3 during it."""
    level, trials, runs = rng.normal(-0.5, 0.3), [], []
    for at, period in enumerate(PERIODS):
        erd = level - 0.1 * at + rng.normal(0, 0.5, (50, 1)) + rng.normal(0, 0.4, (50, 4))
        erd[:, 1] += weakening * (period == "after")
        trials += [TrialErd(0, 0, period, row.tolist(), (row - 1).tolist()) for row in erd]
        power = rng.normal(0, 0.1, (5, 2, len(POINTS), 4))
        power[:, :, 0, 0] += theta * (period == "during")
        runs += [RunPower(period, row.tolist()) for row in power]
    return Measures(None, 10.0, tuple(POINTS), POINTS, tuple(trials), tuple(runs))


def made_up_people(seed, count, **effect):
    rng = np.random.default_rng(seed)
    return [
        {"real": [made_up_session(rng, **effect)], "sham": [made_up_session(rng)]}
        for _ in range(count)
    ]
