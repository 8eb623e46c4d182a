import numpy as np
from mne import use_log_level
from mne.decoding import SPoC

from reachlab.decoders.spoc.filters import spoc


def test_it_finds_the_filter_that_mne_does():
    rng = np.random.default_rng(0)
    target = rng.normal(size=80)
    sources = rng.normal(size=(80, 5, 100))
    sources[:, 0] *= np.exp(-0.4 * target)[:, None]
    epochs = (np.eye(5) + rng.normal(0, 0.3, (5, 5))) @ sources
    moments = epochs @ epochs.swapaxes(1, 2)
    _, filters = spoc(moments.mean(axis=0), np.tensordot(target - target.mean(), moments, 1))
    with use_log_level("error"):
        theirs = SPoC(1).fit(epochs, target).filters_[0]
    assert abs(np.corrcoef(filters[:, 0], theirs)[0, 1]) > 0.999
