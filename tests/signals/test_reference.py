import numpy as np
import pytest

from reachlab.errors import InputError
from reachlab.signals.setup import reference
from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.positions import placed

NAMES = [*load_cap("BioSemi 64").names, "M1", "M2", "VEOG"]
CHANNELS = describe_channels(NAMES)
SAMPLES = np.random.default_rng(0).standard_normal((20, len(NAMES)))


@pytest.fixture
def raw():
    import mne

    with mne.use_log_level("error"):
        info = mne.create_info(NAMES, 100, [channel.type for channel in CHANNELS])
        places = placed(CHANNELS)
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        yield mne.io.RawArray(SAMPLES.T.copy(), info)


def test_the_linked_reference_is_mnes(raw):
    ours = SAMPLES @ reference.linked_reference(CHANNELS, ["M1", "M2"]).T
    np.testing.assert_allclose(ours.T, raw.set_eeg_reference(["M1", "M2"]).get_data())


@pytest.mark.parametrize("origin", [(0.0, 0.0, 0.0), (0.0, 0.002, 0.003)])
def test_interpolation_is_mnes(raw, origin):
    raw.info["bads"] = ["C3", "Oz"]
    ours = SAMPLES @ reference.interpolation(CHANNELS, ["C3", "Oz"], origin).T
    np.testing.assert_allclose(ours.T, raw.interpolate_bads(origin=origin).get_data(), atol=1e-6)


def test_the_laplacian_takes_the_four_neighbours_and_avoids_bad_ones():
    matrix = reference.small_laplacian(CHANNELS)
    row = dict(zip(NAMES, matrix[NAMES.index("C3")], strict=True))
    assert {name: weight for name, weight in row.items() if weight} == pytest.approx(
        {"C3": 1, "FC3": -0.25, "C1": -0.25, "CP3": -0.25, "C5": -0.25}, abs=0.03
    )
    np.testing.assert_allclose(matrix.sum(axis=1), [0] * 66 + [1], atol=1e-12)
    assert np.count_nonzero(reference.small_laplacian(CHANNELS, ["C1"])[:, NAMES.index("C1")]) == 1


@pytest.mark.parametrize(
    ("make", "labels", "names", "words"),
    [
        (reference.linked_reference, ["C3", "M1"], ["M1", "M2"], "no channel M2"),
        (reference.linked_reference, ["C3"], [], "needs its electrodes"),
        (reference.small_laplacian, ["C3", "Cz", "C4", "Ch4"], [], "position of Ch4"),
        (reference.small_laplacian, ["C3", "C4"], [], "needs three good"),
        (reference.interpolation, ["C3", "Cz", "C4", "Ch4"], ["Ch4"], "position of Ch4"),
        (reference.interpolation, ["C3", "Cz", "C4"], ["Cz"], "needs three good"),
    ],
)
def test_what_cannot_be_done_is_refused(make, labels, names, words):
    with pytest.raises(InputError, match=words):
        make(describe_channels(labels), names)
