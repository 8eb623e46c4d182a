"""Simulated sessions, and how near their analysis comes to what was planted."""

import numpy as np

from reachlab.analysis.review.stored import StoredSession
from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.headless import run_headless
from reachlab.sources.simulator.participant import SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from tests.conftest import ROOT

SHORT = ROOT / "tests" / "protocols" / "short" / "circles.toml"


def offline(folder, runs, line=""):
    """The short protocol without its feedback, and with a further line in [circles]."""
    text = SHORT.read_text().partition("[[parts]]")[0]
    (folder / "offline.toml").write_text(
        f'{text}{line}\n[[parts]]\nmode = "offline"\nruns = {runs}'
    )
    return folder / "offline.toml"


def simulate(study, protocol=SHORT, settings="", seed=1):
    request = BeginSession(study, "P1", str(protocol), seed=seed)
    return StoredSession(run_headless(request, f"sim:{settings}", fast=True))


def planted(settings=""):
    simulated = SimulatedParticipant(SimulatorSettings.parse(settings), 0)
    return {each.name: each for each in simulated.planted("right")}


def millimetres(place, source):
    return float(np.linalg.norm(place.mm - 1000 * source.position))
