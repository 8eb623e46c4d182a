import numpy as np

from reachlab.signals.setup.derivation import Deriving, derive
from reachlab.signals.setup.montage import Montage
from reachlab.signals.setup.reference import interpolation, small_laplacian
from reachlab.signals.stream import Channel

NAMES = ("C3", "C1", "C5", "FC3", "CP3", "C4", "C2", "C6", "FC4", "CP4")
CAP = tuple(map(Channel, NAMES))


def test_the_average_reference_needs_no_derivation():
    assert derive(Montage(excluded=("C1",), interpolated=("C2",)), CAP, ("C3", "C4")) is None


def test_a_laplacian_reads_only_the_neighbours():
    derivation = derive(Montage("laplacian"), CAP, ("C3",))
    assert derivation.electrodes == NAMES[:5]
    np.testing.assert_allclose(derivation.matrix, [[1, *[-0.25] * 4]], atol=0.02)


def test_interpolation_comes_before_the_reference():
    derivation = derive(Montage("laplacian", interpolated=("C1",)), CAP, NAMES)
    expected = small_laplacian(CAP) @ interpolation(CAP, ["C1"])
    assert "C1" not in derivation.electrodes
    np.testing.assert_allclose(derivation.matrix, np.delete(expected, 1, axis=1))


def test_a_dead_electrode_spoils_only_the_channels_that_it_is_in():
    derivation = derive(Montage("laplacian"), CAP, ("C3", "C4"))
    samples = np.random.default_rng(0).normal(size=(100, len(NAMES)))
    expected = samples @ derivation.matrix.T
    samples[10:20, NAMES.index("C1")], samples[40:80, NAMES.index("C5")] = np.inf, 187500
    derived = Deriving(derivation, 100)(samples)
    np.testing.assert_allclose(derived[:, 1], expected[:, 1])
    assert np.flatnonzero(np.isnan(derived[:, 0])).tolist() == [*range(10, 20), *range(51, 80)]
