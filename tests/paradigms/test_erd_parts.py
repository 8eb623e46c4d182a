"""The arithmetic of ERD neurofeedback, on small arrays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

from reachlab.decoders.base import Decoder
from reachlab.decoders.erd import Stream
from reachlab.decoders.erd.mapping import ErdMap, adjacent
from reachlab.errors import InputError
from reachlab.protocols.loading import open_protocol, parse_protocol
from reachlab.signals import autoregressive
from reachlab.signals.muscle import clean_trials
from reachlab.signals.rsquared import BINS, signed_r_squared
from reachlab.signals.stream import Channel
from reachlab.signals.ticks import tick_samples
from reachlab.tasks.base import Sensed
from reachlab.tasks.erd import ErdTask
from reachlab.tasks.erd_cursor import next_gain
from reachlab.tasks.shapes import Face, Words

PUBLISHED = open_protocol("erd-feedback")
PROTOCOL = PUBLISHED.protocol.for_arm("left")
SELECTION = {"channels": ("C4", "CP4"), "bands": ((10, 12), (12, 14)), "weights": (0.5, 0.5)}
DECODER = Decoder(
    "erd", ("C3", "C4", "CP4"), (), {"selection": SELECTION}, {"loudest": np.full(2, 1e4)}, False
)


def streamed(eeg, sfreq, cuts=()):
    stream, outputs = Stream(DECODER, sfreq), []
    for start, stop in zip([0, *cuts], [*cuts, len(eeg)], strict=True):
        state, stream = stream.state(), Stream(DECODER, sfreq)
        stream.restore(state)
        outputs.append(stream.process(eeg[start:stop], tick_samples(start, stop, sfreq) - start))
    return [
        np.concatenate([getattr(o, n) for o in outputs]) for n in ("scores", "artefact", "fresh")
    ]


def test_autoregressive_power_is_that_of_yule_walker():
    window = np.random.default_rng(0).normal(size=48).cumsum()
    centred = window - window.mean()
    covariance = np.correlate(centred, centred, "full")[47:64] / 48
    weights = linalg.solve_toeplitz(covariance[:-1], covariance[1:])
    freqs = np.linspace(10, 12, 401)
    _, response = signal.freqz(1, [1, *-weights], freqs, fs=128)
    density = 2 / 128 * (covariance[0] - weights @ covariance[1:]) * np.abs(response) ** 2
    expected = np.trapezoid(density, freqs)
    assert autoregressive.band_power(window, [(10, 12)])[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("sfreq", [100, 128, 250, 2048])
def test_half_the_amplitude_is_a_quarter_of_the_power_at_any_rate(sfreq):
    seconds = np.arange(8 * sfreq) / sfreq
    rhythm = np.sin(2 * np.pi * 11 * seconds) * np.where(seconds < 4, 20, 10)
    eeg = np.random.default_rng(0).normal(500, 0.5, (len(seconds), 3)) + np.outer(
        rhythm, [-1, 1, 0]
    )
    power, artefact, fresh = streamed(eeg, sfreq)
    strong, weak = power[60:160, 0].mean(), power[200:, 0].mean()
    assert 100 < strong < 20**2 / 2
    assert weak / strong == pytest.approx(0.25, abs=0.02)
    assert fresh.sum() == 8 * 8
    assert not artefact.any()


@given(st.lists(st.integers(1, 499), max_size=5).map(sorted))
def test_neither_chunks_nor_a_saved_state_change_the_output(cuts):
    eeg = np.random.default_rng(0).normal(0, 10, (500, 3))
    eeg[200:260, 1] = np.nan
    for whole, pieces in zip(streamed(eeg, 250), streamed(eeg, 250, cuts), strict=True):
        np.testing.assert_allclose(pieces, whole, rtol=1e-9)


@pytest.mark.parametrize("fault", [np.nan, 0.0, 5e3])
def test_a_dead_or_knocked_electrode_is_an_artefact_and_no_desynchronisation(fault):
    eeg = np.random.default_rng(0).normal(0, 10, (1500, 3))
    eeg[500:750, 1] = fault
    power, artefact, _ = streamed(eeg, 250)
    assert np.isfinite(power).all()
    assert artefact[90:120].all()
    assert not artefact[:80].any()
    assert not artefact[-20:].any()


def test_r_squared_is_the_squared_correlation_with_the_condition():
    rng = np.random.default_rng(0)
    first, second = rng.normal(1, 1, 30), rng.normal(0, 1, 70)
    r = np.corrcoef([*first, *second], [0] * 30 + [1] * 70)[0, 1]
    assert signed_r_squared(first, second) == pytest.approx(-(r**2))


def test_a_large_outlier_does_not_hide_a_smaller_one():
    power = [*np.random.default_rng(0).uniform(9, 11, 40), 20, 1000, np.nan]
    assert clean_trials(power).tolist() == [True] * 40 + [False] * 3


def test_the_proposal_takes_neighbours_and_favours_the_clearer():
    cap = [Channel(name) for name in ("C3", "C1", "Cz", "C2", "C4", "CP4")]
    assert not adjacent(cap)[0, 4]
    rng, left = np.random.default_rng(0), np.ones((6, len(BINS)))
    # C3 falls more than CP4 does, but lies far from C4, and synchronisation is not wanted.
    left[4, 2], left[5, 2], left[0, 2], left[1:3, 7] = 0.3, 0.7, 0.6, 9
    reference, imagery = (rng.lognormal(0, 0.3, (20, 9, 6, len(BINS))) * by for by in (1, left))
    found = ErdMap(cap, reference, imagery)
    assert found.proposal.words == "12-14 Hz at C4 and CP4"
    assert found.proposal.weights == (0.6, 0.4)
    assert found.p(found.proposal, 0) < 0.001


def play(level, gain=1.0, trials=1, interrupt_at=None):
    """`level(tick of the imagery)` is power over the reference's; None for an artefact."""
    task, scenes, events, go, tick = ErdTask(PROTOCOL, trials, (0.6, 0.4), gain), [], [], None, 0
    while not task.finished:
        power = 1.0 if go is None else level(tick - go)
        task.sensed = Sensed(np.array([7.0, 3.0]) * (power or 0), artefact=power is None)
        if tick == interrupt_at:
            task.interrupt()
        task.advance(tick, np.zeros((1, 3)))
        for happening in task.happenings:
            go = tick if happening.name == "imagine" else None
        events += task.happenings
        task.happenings.clear()
        scenes.append(task.scene())
        tick += 1
    return task, events, {shape for scene in scenes for shape in scene.shapes}


@pytest.mark.parametrize(
    ("level", "gain", "reward", "seconds"),
    [
        (lambda tick: 0.2, 1, "excellent", 1.25),
        (lambda tick: 0.75, 1, "excellent", 4),
        (lambda tick: 0.75 if tick % 40 < 30 else 1.0, 1, "good", 5.25),
        (lambda tick: 0.75, 0.4, "missed", 8),
        (lambda tick: 1.5, 1, "missed", 8),
        (lambda tick: None, 1, "missed", 8),
    ],
)
def test_the_reward_is_graded(level, gain, reward, seconds):
    task, events, shapes = play(level, gain)
    (end,) = (event.details for event in events if event.name == f"trial-end/{reward}")
    assert (end["trial"]["stop"] - end["trial"]["start"]) / 40 == pytest.approx(seconds, abs=0.06)
    assert end["trial"]["start"] - end["reference"][0] == 3 * 40
    assert any(isinstance(shape, Face) for shape in shapes) == (reward == "excellent")
    praise = {shape.text for shape in shapes if isinstance(shape, Words)} - {
        "Relax",
        "Ready",
        "Go!",
    }
    assert praise == (set() if reward == "missed" else {f"{reward.title()}!"})
    assert (task.facts["gain"] > gain) == (reward == "missed")


def test_an_interrupted_trial_is_done_again_with_a_new_reference():
    task, events, _ = play(lambda tick: 0.75, trials=2, interrupt_at=9 * 40)
    names = [event.name.split("/")[0] for event in events]
    assert (names.count("relax"), names.count("trial-interrupted"), len(task.right)) == (3, 1, 2)


def test_the_gain_stands_still_at_the_aim():
    gain = 1.0
    for hit in (True, True, False, True, True):
        gain = next_gain(PROTOCOL.erd, gain, hit)
    assert gain == pytest.approx(1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("run_every_seconds = 180", "run_every_seconds = 120", "need 166 s"),
        ('kind = "before"', 'kind = "after"', "in the order"),
        ('condition = ""', 'condition = "anodal"', "condition"),
    ],
)
def test_a_protocol_that_cannot_be_run_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_protocol(PUBLISHED.text.replace(old, new), "mine.toml")
