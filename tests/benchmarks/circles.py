"""The published protocol on the simulated participant, with and without anything planted."""

import tempfile
from pathlib import Path

from reachlab.analysis.paradigms.circles.analysis import Analysis
from reachlab.analysis.paradigms.circles.reading import read_trials
from reachlab.analysis.review.progress import silent
from reachlab.analysis.sources import head_model
from tests.analysis.simulated_sessions import millimetres, planted, simulate


def main():
    for settings in ("", "difficulty=1"):
        with tempfile.TemporaryDirectory() as folder:
            print(f"\nsim:{settings}")
            describe(simulate(Path(folder), "circles", settings), planted(settings))


def describe(session, sources):
    print("decoder:", session.record.last_decoder.calibration["findings"][0]["sentence"])
    analysis = Analysis(read_trials(session, silent), session.record.seed)
    band, contrast = analysis.band, analysis.contrast
    rows = {f"SPoC {band} {n}": analysis.compare(band, n) for n in ("fitted", "averaged", "single")}
    for name, (own, eyes) in (rows | {"potentials": analysis.potentials}).items():
        print(f"{name}: r {own.overall:.2f}, shuffled {own.chance:.2f}, p {own.p:.2f}", end="")
        print(f", eyes {eyes.overall:.2f}")
    channel, column = deepest = contrast.deepest
    where = f"{contrast.bands[column]} Hz at {analysis.recorded.channels[channel].name}"
    print(f"power: {contrast.change[deepest]:.1f} dB, {where}, p {contrast.p[deepest]:.3f}")
    if sources:
        head = head_model(analysis.recorded.channels)
        print(f"sLORETA: {millimetres(analysis.source(head).place, sources['beta']):.0f} mm off")
        dipole = analysis.dipoles(head)["Mean cycle"].place
        for name in ("central potentials", "parieto-occipital potentials"):
            print(f"dipole: {millimetres(dipole, sources[name]):.0f} mm from the {name}")
