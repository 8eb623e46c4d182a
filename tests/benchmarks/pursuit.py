"""The published protocol on the simulated participant, with and without a planted signal."""

import tempfile
from pathlib import Path

import numpy as np

from reachlab.analysis.paradigms.pursuit.outcome import outcome_of
from reachlab.analysis.review.progress import silent
from reachlab.signals.setup.positions import HEAD_RADIUS
from reachlab.sources.simulator.participant import SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from tests.analysis.simulated_sessions import simulate

SIMULATED_RADIUS = 0.09


def millimetres_off(place):
    """From the nearer of the two planted sources of slow potentials, in heads of one size."""
    planted = SimulatedParticipant(SimulatorSettings(), 1).planted("right")
    slow = np.array([each.position for each in planted if "potentials" in each.name])
    return np.linalg.norm(1000 * slow * HEAD_RADIUS / SIMULATED_RADIUS - place.mm, axis=1).min()


def describe(outcome):
    for share, condition in outcome.conditions.items():
        found = condition.quantities["Position"]
        sizes = " ".join(f"{100 * size:.1f}" for size in condition.sizes)
        print(
            f"{share:3}% EEG: position r {found.result.overall:5.2f} (p {found.result.p:.3f}), "
            f"shuffled 95% {found.result.limit:.2f}, no filter {found.without_filter:5.2f}, eyes "
            f"{found.eyes.overall:.2f}, corrected {found.corrected_eyes.overall:5.2f}; cm {sizes}"
        )
    off = {name: round(millimetres_off(place)) for name, place in outcome.origins.places.items()}
    print(f"Sources, in mm from a planted one: {off or 'none'}")


def main():
    for settings in ("", "difficulty=1"):
        with tempfile.TemporaryDirectory() as folder:
            print(f"\nsim:{settings}")
            describe(outcome_of(simulate(Path(folder), "pursuit", settings), silent))
