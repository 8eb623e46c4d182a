"""What the adaptive decoder can be calibrated on."""

from dataclasses import replace

import numpy as np
import pytest

from reachlab.decoders.adaptive import Stream, Trainer
from reachlab.decoders.base import TrainingSet
from reachlab.errors import InputError
from reachlab.signals.setup.caps import load_cap
from reachlab.tasks.trial import Trial
from tests.benchmarks.decoders_generator import Person
from tests.benchmarks.decoders_sessions import (
    ONLINE,
    accuracy,
    as_run,
    default_channels,
    record_runs,
    steering,
    train,
)

PERSON = Person(3, strength=1.2, n_channels=12, sfreq=120)


@pytest.fixture(scope="module")
def runs():
    """Three to train on, and one to test."""
    return record_runs(PERSON, np.random.default_rng(0), 4, 4, ONLINE)


def trainer(runs, like=None):
    return Trainer(TrainingSet(PERSON.names, ("",), tuple(runs)), like)


def score(decoder, run, names=PERSON.names):
    return accuracy(steering(decoder, names, run), run.trials)


def reversed_labels(run):
    opposite = {"+": "-", "-": "+"}
    trials = tuple(replace(t, target=opposite[t.target[0]] + t.target[1]) for t in run.trials)
    return replace(run, trials=trials, velocity=-run.velocity)


def test_the_other_folds_labels_have_no_influence(runs):
    one = trainer(runs[:3]).fit([0, 2])
    other = trainer([runs[0], reversed_labels(runs[1]), runs[2]]).fit([0, 2])
    assert one.parameters == other.parameters
    for name, values in one.arrays.items():
        assert np.array_equal(values, other.arrays[name]), name


def test_a_person_without_tuning_stays_at_chance():
    person = Person(3, strength=0, n_channels=12, sfreq=120)
    *offline, test = record_runs(person, np.random.default_rng(1), 3, 10)
    assert score(train("adaptive", person.names, offline), test) < 0.3


@pytest.mark.parametrize(("n_channels", "sfreq"), [(8, 120), (128, 2048)])
def test_it_learns_on_the_smallest_and_the_largest_streams(n_channels, sfreq):
    person = Person(3, strength=2, n_channels=n_channels, sfreq=sfreq)
    *offline, test = record_runs(person, np.random.default_rng(4), 3, 5, (2, 1), ("-x", "+x"))
    decoder = Trainer(TrainingSet(person.names, ("",), tuple(offline))).fit([0, 1])
    assert score(decoder, test, person.names) >= 0.9


def spoilt(eeg):
    eeg = eeg.copy()
    eeg[2000:2600], eeg[5000:5300, 3], eeg[9000:9200] = np.nan, 1e6, 100 * eeg[9000:9200]
    return eeg


WIRINGS = {
    "average reference": lambda eeg: eeg - eeg.mean(axis=1, keepdims=True),
    "flat channel": lambda eeg: eeg * (np.arange(12) != 2) + 40,
    "missing channel": lambda eeg: np.where(np.arange(12) == 2, np.nan, eeg),
    "duplicated channel": lambda eeg: eeg[:, [0, 0, *range(2, 12)]],
    "volts": lambda eeg: 1e-6 * eeg,
    "counts": lambda eeg: np.round(1e6 * eeg),
    "artefacts": spoilt,
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_it_learns_from_imperfect_recordings(runs, wiring):
    *offline, test = (replace(run, eeg=WIRINGS[wiring](run.eeg)) for run in runs)
    assert score(trainer(offline).fit([0, 1, 2]), test) > 0.8


def test_runs_may_differ_in_level_and_in_their_working_channels(runs):
    gains = np.random.default_rng(2).lognormal(0, 1, (3, 12))
    gains[0, 5] = gains[2, 7] = 0
    offline = [replace(run, eeg=run.eeg * gain) for run, gain in zip(runs, gains, strict=False)]
    assert score(trainer(offline).fit([0, 1, 2]), runs[3]) > 0.7


def test_recordings_without_eeg_are_refused(runs):
    with pytest.raises(InputError, match="no usable EEG"):
        trainer([replace(run, eeg=np.zeros_like(run.eeg)) for run in runs])


def test_four_trials_on_one_axis_are_enough_to_run_and_the_other_axes_stay_still():
    offline = record_runs(PERSON, np.random.default_rng(3), 2, 2, (4, 4), ("-x", "+x"))
    velocity = steering(trainer(offline).fit([0]), PERSON.names, offline[1])
    assert np.isfinite(velocity).all()
    assert velocity[:, 0].any()
    assert not velocity[:, 1:].any()


def test_like_keeps_the_sources_and_learns_new_weights(runs):
    first = trainer(runs[:1]).fit([0])
    second = trainer(map(reversed_labels, runs[1:3]), like=first).fit([1, 2])
    for name in ("sources", "promise"):
        assert np.array_equal(first.arrays[name], second.arrays[name])
    assert score(second, reversed_labels(runs[3])) > 0.8


def test_one_online_run_outweighs_offline_runs_that_no_longer_hold(runs):
    online = replace(runs[2], trials=tuple(replace(t, feedback=True) for t in runs[2].trials))
    decoder = trainer([*map(reversed_labels, runs[:2]), online]).fit([0, 1, 2])
    assert score(decoder, runs[3]) > 0.7


def two_arm_run(person, fold):
    """Each arm goes out to three targets and back, four seconds each way."""
    choices, arms = ("+x", "+y", "+z"), ("left", "right")
    moves = [(arm, c, phase) for arm in arms for c in choices for phase in ("out", "back")]
    velocity, trials = np.zeros((len(moves) * 280 + 120, 2, 3)), []
    for index, (arm, target, phase) in enumerate(moves):
        trials.append(
            trial := Trial(index * 280 + 120, index * 280 + 280, arm, target, choices, phase)
        )
        velocity[trial.start : trial.stop, arms.index(arm)] = trial.heading()
    return as_run(person.record(velocity, fold), person.sfreq, tuple(trials), velocity, fold)


def test_each_of_two_arms_moves_in_its_own_trials():
    person = Person(3, strength=1.2, n_channels=16, sfreq=120, n_arms=2)
    *offline, test = (two_arm_run(person, fold) for fold in range(7))
    decoder = Trainer(TrainingSet(person.names, ("left", "right"), tuple(offline))).fit(range(6))
    velocity = Stream(decoder, person.sfreq).process(test.eeg, test.ticks).velocity
    for index, arm in enumerate(decoder.arms):
        own = [trial for trial in test.trials if trial.arm == arm]
        speeds = np.mean([np.linalg.norm(velocity[t.start : t.stop], axis=-1) for t in own], (0, 1))
        assert accuracy(velocity[:, index], own) > 0.8
        assert speeds[index] > 2.5 * speeds[1 - index]
        assert max(decoder.importance[arm].values()) == 1


def test_a_full_cap_is_read_over_the_motor_cortex_and_away_from_eyes_and_jaw():
    chosen = set(default_channels("adaptive", tuple(load_cap("biosemi64").positions)))
    assert chosen >= {f"{row}{place}" for row in ("FC", "C", "CP") for place in "531z246"}
    assert not chosen & {"Fp1", "Fpz", "AF7", "AF3", "F7", "F8", "FT7", "T7", "T8", "TP8", "Oz"}


def test_small_and_unlabelled_caps_keep_enough_channels():
    small = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
    assert default_channels("adaptive", small) == small
    assert len(default_channels("adaptive", (*small, "T7", "T8", "Cz"))) == 8
    assert default_channels("adaptive", PERSON.names) == PERSON.names
