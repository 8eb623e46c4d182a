"""The figures of docs/paradigms/erd-feedback.md: what the r² map and the comparison find."""

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.paradigms.erd.comparison import Comparison
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.erd import Trainer
from reachlab.signals.setup.positions import standard_position
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.sources.simulator.participant import BLOCK_SECONDS, SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.demand import Demand
from reachlab.tasks.trial import Trial
from tests.conftest import DATA
from tests.paradigms.made_up_erd import made_up_people

TRIALS, TRIAL_SECONDS, RATE = 50, 9, 100


def mapped(paths, event, window):
    request = CalibrationRequest(tuple(paths), "erd", event, window, pictures=False)
    result = calibrate(request)[1]
    return result, result.figures


def simulated(head, difficulty):
    """Whether the proposal is confident, and whether it has the planted side and band."""
    settings = SimulatorSettings(head=head, difficulty=difficulty, channels=16, rate=RATE)
    person, pieces = SimulatedParticipant(settings, head), []
    for block in range(round(TRIALS * TRIAL_SECONDS / BLOCK_SECONDS)):
        person.attend(Demand("left", grasp=3 <= block * BLOCK_SECONDS % TRIAL_SECONDS < 7))
        pieces.append(person._produce().samples)
    eeg = np.concatenate(pieces).astype(float)
    trials = tuple(
        Trial((at + start) * TICK_RATE, (at + stop) * TICK_RATE, "", "left", ("left",))
        for at in range(0, TRIALS * TRIAL_SECONDS, TRIAL_SECONDS)
        for start, stop in ((0, 2), (3, 7))
    )
    ticks = tick_samples(0, len(eeg), RATE)
    run = TrainingRun(eeg, RATE, ticks, np.zeros((len(ticks), 0, 3)), trials, (0,) * len(trials))
    found = Trainer(TrainingSet(person.info.names, (), (run,))).map({0})
    low, high = found.proposal.bands[0]
    bands = [each.band for each in person.planted("left") if each.name.startswith("grasp")]
    return (
        found.p(found.proposal, 0) < 0.05,
        standard_position(found.proposal.channels[0])[0] > 0,
        any(low < top and bottom < high for bottom, top in bands),
    )


def main():
    if DATA.is_dir():
        for code, hand in (("769", "left"), ("770", "right")):
            result, figures = mapped([DATA / "formats/graz-left-right.gdf"], {code: hand}, (0, 4))
            r_squared = figures["selection"]["r_squared"][0]
            print(f"Graz, {hand} hand, r² {r_squared:.2f}: {result.sentence}")
        for person in sorted({path.name[:4] for path in DATA.glob("imagery/**/S*R04.edf")}):
            paths = [
                p for r in ("04", "08", "12") for p in DATA.glob(f"imagery/**/{person}R{r}.edf")
            ]
            print(
                f"PhysioNet {person}, left hand: {mapped(paths, {'T1': 'left'}, None)[0].sentence}"
            )
    for difficulty, people in ((0.2, 10), (1, 20)):
        counts = np.sum([simulated(head, difficulty) for head in range(people)], axis=0)
        said = "confident {}, right side {}, a planted band {}".format(*counts)
        print(f"Simulated, difficulty {difficulty}, of {people} people: {said}")
    for people in (1, 10):
        for weakening in (0, 0.4):
            found = sum(
                bool(Comparison(made_up_people(seed, people, weakening=weakening)).effects)
                for seed in range(200)
            )
            print(f"Made-up trials, {people} people, effect {weakening}: found in {found} of 200")
