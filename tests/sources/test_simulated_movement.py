"""The simulated hand follows what is asked, and its EEG holds what `planted` says."""

import numpy as np
import pytest
from scipy import signal

from reachlab.sources.simulator.participant import SimulatedParticipant
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.demand import Demand

RATE = 100
SWEEP = np.outer(0.25 * np.sin(2 * np.pi * 0.5 * np.arange(200) / 10), [0.6, 0.6, 0.6])


def moved(path, how="hand", arm="right", **settings):
    person = SimulatedParticipant(SimulatorSettings(channels=8, rate=RATE, **settings), 0)
    tracker, eeg, hand = person.tracker(), [], []
    for place in path:
        person.attend(Demand(arm, **{how: tuple(place)}))
        chunk = person.read(0)
        eeg.append(chunk.samples)
        hand.append(tracker.at(chunk, np.arange(len(chunk))))
    return person, np.vstack(eeg).astype(float), np.vstack(hand)


def test_the_hand_follows_late_and_is_sometimes_lost():
    _, _, hand = moved(SWEEP, dropouts=15)
    lost = np.isnan(hand[:, 0])
    assert 0.01 < lost.mean() < 0.15
    time = np.arange(len(hand))[~lost] / RATE
    misses = {
        lag: np.std(hand[~lost, 0] - 0.15 * np.sin(np.pi * (time - lag)))
        for lag in np.arange(0, 0.5, 0.02)
    }
    lag = min(misses, key=misses.get)
    assert 0.15 < lag < 0.3
    assert 0.002 < misses[lag] < 0.03


def test_an_imagined_movement_leaves_the_hand_at_rest():
    assert np.nanmax(np.abs(moved(SWEEP[:40], "imagined")[2])) < 0.002


@pytest.mark.parametrize(("arm", "side", "sign"), [("right", "left", -1), ("left", "right", 1)])
def test_movement_changes_the_planted_bands_opposite_the_arm(arm, side, sign):
    person, still, _ = moved(0 * SWEEP, arm=arm)
    executed, imagined = (moved(SWEEP, how, arm)[1] - still for how in ("hand", "imagined"))
    hertz, density = signal.welch(executed - executed.mean(1, keepdims=True), RATE, axis=0)
    near, far = (person.info.indices([f"FC{n}", f"C{n}", f"CP{n}"]) for n in "34"[::-sign])
    between = density[(hertz >= 14) & (hertz <= 17)][:, near].mean()
    planted = [each for each in person.planted(arm) if each.name in ("mu", "central potentials")]
    assert len(planted) == 2
    for each in planted:
        power = density[(hertz >= each.band[0]) & (hertz <= each.band[1])].mean(axis=0)
        assert power[near].mean() > max(1.5 * power[far].mean(), 5 * between)
        assert (each.side, np.sign(each.position[0])) == (side, sign)
    assert 0.1 < imagined.std() / executed.std() < 0.6


def test_nothing_is_planted_at_difficulty_one():
    person, eeg, _ = moved(SWEEP[:40], difficulty=1)
    assert np.array_equal(eeg, moved(0 * SWEEP[:40], difficulty=1)[1])
    assert not person.planted("right")
