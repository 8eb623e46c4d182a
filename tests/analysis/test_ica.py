import numpy as np
import pytest
from scipy import signal

from reachlab.analysis.ica.components import decompose
from reachlab.errors import InputError
from reachlab.signals.stream import Channel
from reachlab.sources.simulator.head import make_head
from reachlab.sources.simulator.noise import one_over_f, rhythm
from reachlab.storage.formats import open_recording

RATE, HEAD = 200, make_head(32)
CAP = tuple(map(Channel, HEAD.names))


@pytest.fixture(scope="module")
def mixture():
    """The brain, and what blinks and a jaw muscle add to it."""
    rng, n = np.random.default_rng(0), 90 * RATE
    white = rng.normal(size=(12, n))
    sources = signal.sosfilt(one_over_f(RATE), white[:10])
    sources[:3] = signal.sosfilt(rhythm(9, 11, RATE), white[:3])
    sources *= np.exp(0.5 * np.repeat(rng.normal(size=(10, 90)), RATE, axis=1))
    brain = HEAD.dipoles_near(np.array([0, -0.3, 1]), 0.5, 10, rng)
    brain = 8 * brain @ (sources / sources.std(axis=1, keepdims=True))
    blinks = 150 * np.convolve(rng.random(n) < 0.3 / RATE, np.hanning(70), "same")
    jaw = (
        40 * signal.sosfilt(rhythm(20, 90, RATE), white[10]) * np.repeat(rng.random(90) < 0.2, RATE)
    )
    places = [HEAD.patch_near(np.array(at), 0.5) for at in ((0, 1, -0.2), (-1, 0.2, 0.1))]
    return brain.T + rng.normal(0, 0.5, (n, 32)), np.column_stack([blinks, jaw]) @ places


def test_eyes_and_muscle_are_proposed_and_the_brain_is_left(mixture):
    brain, artefacts = mixture
    eeg = brain + artefacts + 300
    eeg[4000:4300, 5] = np.nan
    components = decompose([eeg[:9000], eeg[9000:]], RATE, CAP)
    strong = [
        kind
        for kind, share in zip(components.suspected, components.shares, strict=True)
        if share > 0.005
    ]
    assert sorted(filter(None, strong)) == ["eyes", "muscle"]
    cleaning = components.cleaning(components.proposed)
    assert (artefacts @ cleaning.T).std() < 0.1 * artefacts.std()
    assert (brain @ cleaning.T - brain).std() < 0.15 * brain.std()
    assert np.array_equal(components.cleaning(()), np.eye(32))


def test_the_same_seed_gives_the_same_components_of_eeg_that_lacks_a_dimension(mixture):
    eeg = sum(mixture)[:4000, :8]
    eeg = eeg - eeg.mean(axis=1, keepdims=True)
    unplaced = [Channel(f"E{index}") for index in range(8)]
    first, again = (decompose([eeg], RATE, unplaced, seed=3) for _ in range(2))
    assert len(first.unmixing) == 7 and np.array_equal(first.unmixing, again.unmixing)
    assert np.allclose(first.unmixing @ first.patterns, np.eye(7))


@pytest.mark.parametrize(
    "eeg", [np.zeros((4000, 32)), np.full((4000, 32), np.nan), np.ones((9, 32))]
)
def test_eeg_that_holds_nothing_is_refused(eeg):
    with pytest.raises(InputError, match="ICA needs"):
        decompose([eeg], RATE, CAP)


def test_real_blinks_go_and_alpha_stays(data):
    recording = open_recording(next((data / "eyes").glob("*.set")))
    info, eeg = recording.info, recording.read(recording.info.names)
    components = decompose([eeg], info.sfreq, info.channels)
    clean = eeg @ components.cleaning(components.proposed).T
    front, back = info.indices(["Fpz", "Oz"])
    slow, alpha = (
        [signal.sosfiltfilt(rhythm(*band, info.sfreq), each[:, at]) for each in (eeg, clean)]
        for band, at in (((1, 8), front), ((8, 12), back))
    )
    blinking = slow[0] > 100
    assert abs(slow[1][blinking].mean()) < 0.2 * slow[0][blinking].mean()
    assert alpha[1].var() == pytest.approx(alpha[0].var(), rel=0.1)
