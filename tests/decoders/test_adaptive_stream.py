"""What one trained adaptive decoder does with clean, shifted and spoilt EEG."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from reachlab.decoders.adaptive import Stream
from reachlab.signals.setup.positions import standard_position
from reachlab.signals.ticks import tick_samples
from reachlab.storage.decoder_file import load_decoder, save_decoder
from tests.benchmarks.decoders_generator import Person
from tests.benchmarks.decoders_sessions import ONLINE, Dipoles, accuracy, record_runs, train

RATE = 200
PERSON = Person(3, strength=1.2, n_channels=16, sfreq=RATE)
# Seconds: a fault lasts from within one trial into the next.
FAULT = slice(22 * RATE, 27 * RATE)


@pytest.fixture(scope="module")
def decoder():
    return train("adaptive", PERSON.names, record_runs(PERSON, np.random.default_rng(0), 3, 8))


@pytest.fixture(scope="module")
def run():
    return record_runs(PERSON, np.random.default_rng(1), 1, 3, ONLINE)[0]


@pytest.fixture(scope="module")
def clean(decoder, run):
    return decoded(decoder, run.eeg)


def decoded(decoder, eeg, sfreq=RATE):
    output = Stream(decoder, sfreq).process(eeg, tick_samples(0, len(eeg), sfreq))
    return output.velocity[:, 0], output.artefact


def seconds(start, stop=None):
    return slice(round(start * 40), stop and round(stop * 40))


def speed(velocity):
    return np.linalg.norm(velocity, axis=-1)


def agreement(one, other):
    return (one * other).sum() / np.linalg.norm(one) / np.linalg.norm(other)


def test_it_moves_fast_to_the_goal_and_stays_still_at_rest(run, clean):
    velocity, artefact = clean
    assert accuracy(velocity, run.trials) > 0.9
    assert np.mean([speed(velocity[t.start + 40 : t.stop]).mean() for t in run.trials]) > 0.8
    assert np.mean([speed(velocity[t.start - 60 : t.start]).mean() for t in run.trials]) < 0.15
    assert speed(velocity).max() < 1 + 1e-12
    assert artefact.mean() < 0.01


@pytest.fixture(scope="module")
def eventful(decoder, run):
    """Ten seconds with a gap, a lost electrode and a new level, and their output in one piece."""
    eeg = run.eeg[: 10 * RATE].copy()
    eeg[300:320] = np.nan
    eeg[500:700, 2] = 0
    eeg[900:] *= 8
    return eeg, *decoded(decoder, eeg)


@given(cuts=st.lists(st.integers(0, 10 * RATE), max_size=12), restored=st.booleans())
def test_output_is_the_same_for_any_chunking_and_after_restoring(decoder, eventful, cuts, restored):
    eeg, velocity, artefact = eventful
    stream, outputs = Stream(decoder, RATE), []
    for start, stop in pairwise([0, *sorted(cuts), len(eeg)]):
        outputs.append(stream.process(eeg[start:stop], tick_samples(start, stop, RATE) - start))
        if restored:
            state, stream = stream.state(), Stream(decoder, RATE)
            stream.restore(state)
    assert np.abs(np.concatenate([o.velocity[:, 0] for o in outputs]) - velocity).max() < 1e-10
    assert (np.concatenate([o.artefact for o in outputs]) == artefact).all()


def test_no_output_uses_a_later_sample(decoder, run, clean):
    eeg = run.eeg[: 8 * RATE].copy()
    eeg[run.ticks[205] + 1 :] *= -2
    velocity, _ = decoded(decoder, eeg)
    assert np.allclose(velocity[:206], clean[0][:206], rtol=0, atol=1e-10)
    assert not np.allclose(velocity[206:210], clean[0][206:210])


def test_a_stored_decoder_gives_the_same_output(decoder, run, clean, tmp_path):
    save_decoder(decoder, tmp_path / "decoder")
    velocity, _ = decoded(load_decoder(tmp_path / "decoder"), run.eeg[: 5 * RATE])
    assert np.allclose(velocity, clean[0][:200], rtol=0, atol=1e-10)


@pytest.mark.parametrize("sfreq", [100, 120, 2048])
def test_it_decodes_at_another_rate(decoder, run, clean, sfreq):
    eeg = signal.resample_poly(run.eeg[: 30 * RATE], sfreq, RATE, axis=0)
    assert agreement(decoded(decoder, eeg, sfreq)[0], clean[0][seconds(0, 30)]) > 0.97


def test_an_intention_held_for_ten_seconds_is_not_cancelled(decoder):
    along = []
    for heading in np.vstack([np.eye(3), -np.eye(3)]):
        intended = np.zeros((14 * 40, 1, 3))
        intended[seconds(4)] = heading
        along.append(decoded(decoder, PERSON.record(intended, seed=2))[0] @ heading)
    early, late = (np.array(along)[:, span].mean(axis=1) for span in (seconds(5, 8), seconds(11)))
    assert late.min() > 0.25
    assert late.mean() > 0.7 * early.mean()


GAINS = np.random.default_rng(2).lognormal(0, 0.5, 16)
SHIFTS = {
    "louder": lambda eeg: 3 * eeg,
    "quieter": lambda eeg: 0.5 * eeg,
    "volts": lambda eeg: 1e-6 * eeg,
    "nanovolts": lambda eeg: 1e3 * eeg,
    "gains": lambda eeg: eeg * GAINS,
    "one gain": lambda eeg: eeg * np.where(np.arange(16) == 5, 3, 1),
    "offsets": lambda eeg: eeg + 1e4 * GAINS,
}


@pytest.mark.parametrize("shift", SHIFTS)
@pytest.mark.parametrize("onset", [0, 20])
def test_a_lasting_shift_is_followed_and_not_locked_out(decoder, run, clean, shift, onset):
    eeg = run.eeg[: 80 * RATE].copy()
    eeg[onset * RATE :] = SHIFTS[shift](eeg[onset * RATE :])
    velocity, artefact = decoded(decoder, eeg)
    later = seconds(onset + 15, 80)
    assert artefact[later].mean() < 0.03
    assert agreement(velocity[later], clean[0][later]) > 0.85


def blinks(eeg, rng):
    eeg += np.outer(np.resize(np.pad(np.hanning(60), (0, 40)), len(eeg)), 300 * GAINS / GAINS.max())


def clench(eeg, rng):
    muscle = signal.sosfilt(
        signal.butter(2, 20, "high", fs=RATE, output="sos"), rng.normal(size=(2, len(eeg)))
    )
    eeg += 100 * muscle.T @ rng.uniform(0.2, 1, (2, 16))


def setting(columns, value):
    return lambda eeg, rng: eeg.__setitem__((slice(None), columns), value)


def loose(eeg, rng):
    eeg[:, 4] = rng.normal(0, 1000, len(eeg))


EVERYWHERE = {"blinks": blinks, "clench": clench, "gap": setting(slice(None), np.nan)}
ELECTRODES = {
    "flat": setting(4, 0),
    "railed": setting(4, 187500),
    "missing": setting(4, np.nan),
    "infinite": setting([4, 9], np.inf),
    "absurd": setting(4, 1e300),
    "loose": loose,
}


@pytest.mark.parametrize("fault", EVERYWHERE)
def test_an_artefact_is_marked_stills_the_hand_and_leaves_no_trace(decoder, run, clean, fault):
    eeg = run.eeg[: 50 * RATE].copy()
    EVERYWHERE[fault](eeg[FAULT], np.random.default_rng(3))
    velocity, artefact = decoded(decoder, eeg)
    assert artefact[seconds(22.3, 27)].mean() > 0.9
    assert speed(velocity[seconds(23, 27)]).max() < 0.1
    assert not artefact[seconds(29)].any()
    assert agreement(velocity[seconds(29)], clean[0][seconds(29, 50)]) > 0.98


def test_a_blink_too_small_to_reach_the_rhythms_is_marked_and_does_not_turn_the_hand():
    person = Dipoles(0, rate=RATE)
    *offline, run = record_runs(person, np.random.default_rng(0), 3, 3)
    decoder = train("adaptive", person.names, offline)
    eeg = run.eeg[: 20 * RATE, [person.names.index(name) for name in decoder.channels]]
    before, marked_before = decoded(decoder, eeg)
    front = np.array([standard_position(name)[1] for name in decoder.channels])
    eeg[2600:2670] += np.outer(np.hanning(70), 60 * np.exp(2 * (front / front.max() - 1)))
    after, marked = decoded(decoder, eeg)
    assert marked[seconds(13, 13.6)].sum() > marked_before[seconds(13, 13.6)].sum() + 5
    assert agreement(after[seconds(13, 14)], before[seconds(13, 14)]) > 0.95


def test_a_clench_that_passed_for_a_new_level_is_undone_when_it_ends(decoder, run, clean):
    eeg = run.eeg[: 60 * RATE].copy()
    clench(eeg[10 * RATE : 35 * RATE], np.random.default_rng(3))
    velocity, _ = decoded(decoder, eeg)
    assert agreement(velocity[seconds(39)], clean[0][seconds(39, 60)]) > 0.95


@pytest.mark.parametrize("fault", ELECTRODES)
def test_decoding_carries_on_without_an_electrode(decoder, run, clean, fault):
    eeg = run.eeg[: 80 * RATE].copy()
    ELECTRODES[fault](eeg[10 * RATE : 60 * RATE], np.random.default_rng(3))
    velocity, artefact = decoded(decoder, eeg)
    assert artefact[seconds(10.3, 60)].all()
    assert not artefact[seconds(62)].any()
    assert agreement(velocity[seconds(10, 60)], clean[0][seconds(10, 60)]) > 0.9
    assert agreement(velocity[seconds(62)], clean[0][seconds(62, 80)]) > 0.95
