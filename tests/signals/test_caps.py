import numpy as np
import pytest

from reachlab.errors import InputError
from reachlab.signals.setup.caps import builtin_caps, load_cap


@pytest.mark.parametrize("name", builtin_caps())
def test_every_cap_is_described_and_lies_on_a_head(name):
    cap = load_cap(name)
    radii = np.linalg.norm(list(cap.positions.values()), axis=1)
    assert cap.description
    assert 0.05 < radii.min() <= radii.max() < 0.15
    assert len(set(cap.positions.values())) == len(cap.names)


@pytest.mark.parametrize("size", [16, 32, 64, 128, 160, 256])
def test_biosemi_caps_are_in_mnes_order(size):
    import mne

    montage = mne.channels.make_standard_montage(f"biosemi{size}")
    assert list(load_cap(f"biosemi{size}").names) == montage.ch_names


def test_biosemi_sockets_have_ten_ten_names_up_to_64():
    sockets = load_cap("BioSemi 64").sockets
    assert [sockets[socket] for socket in ("A1", "A13", "B1", "B32")] == ["Fp1", "C3", "Fpz", "O2"]
    assert not load_cap("BioSemi 128").sockets


def test_an_unknown_cap_lists_the_known_ones():
    with pytest.raises(InputError, match=r"no built-in cap 'hat'.*10-20.*EGI 128"):
        load_cap("hat")
