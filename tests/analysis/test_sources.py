import mne
import numpy as np
import pytest

from reachlab.analysis.sources import head_model, regional_dipole, sloreta
from reachlab.errors import InputError
from reachlab.signals.setup.positions import standard_position
from reachlab.signals.stream import Channel
from reachlab.sources.simulator.head import make_head
from tests.analysis.own_head import write_forward

# The simulator's head is smaller, has four layers and another reference, and its sites are off
# the grid.
TRUE = make_head(32)
CAP = tuple(map(Channel, TRUE.names))


def miss(place, position):
    return np.linalg.norm(place.mm - 1000 * position)


@pytest.mark.parametrize(
    ("direction", "side", "region"),
    [((-0.6, 0, 0.8), "left", "central"), ((0.4, -0.6, 0.7), "right", "parietal")],
)
def test_a_source_in_another_head_is_found(direction, side, region):
    position, gain = TRUE.source_near(np.array(direction))
    place = sloreta(head_model(CAP), gain @ [0.3, -0.5, 0.8]).place
    assert miss(place, position) < 12
    assert place.side == side and region in place.region


def test_sloreta_is_exact_on_its_own_grid_whatever_the_reference_and_the_noise():
    head, rng = head_model(CAP), np.random.default_rng(0)
    noise = np.cov(rng.normal(size=(32, 40)))
    for site in rng.choice(len(head.sites), 4):
        place = sloreta(head, head.gain[site] @ rng.normal(size=3) + 5, noise).place
        assert miss(place, head.sites[site]) < 0.1


def test_a_regional_dipole_turns_as_its_source_does_and_other_channels_are_passed_over():
    position, gain = TRUE.source_near(np.array([-0.6, 0, 0.8]))
    angles = np.linspace(0, 2 * np.pi, 50)
    moments = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    potentials = np.vstack([np.full((2, 50), 1e6), gain @ moments.T])
    dipole = regional_dipole(head_model([Channel("Fpz", "eog"), Channel("A"), *CAP]), potentials)
    assert miss(dipole.place, position) < 12 and dipole.explained > 0.98
    assert np.corrcoef(dipole.moments.ravel(), moments.ravel())[0, 1] > 0.98


def test_measured_positions_move_the_sphere():
    raised = [
        Channel(c.name, position=tuple(np.add(standard_position(c.name), (0, 0, 0.04))))
        for c in CAP
    ]
    position, gain = TRUE.source_near(np.array([0.6, 0, 0.8]))
    assert miss(sloreta(head_model(raised), gain).place, position + np.array([0, 0, 0.04])) < 12


def test_an_own_forward_solution_is_matched_by_name_and_must_hold_the_cap(tmp_path):
    forward_file = write_forward(tmp_path)
    place = sloreta(head_model(CAP, forward_file), TRUE.lead_field[:, 7]).place
    assert miss(place, TRUE.positions[7]) < 0.1
    with pytest.raises(InputError, match="another cap: it lacks PO7"):
        head_model([*CAP, Channel("PO7")], forward_file)


def shells(count):
    icosahedra = mne.__path__[0] + "/data/icos.fif.gz"
    ball = mne.read_bem_surfaces(icosahedra, s_id=9002, verbose="error")
    layers = [(4, 0.09, 0.33), (3, 0.084, 0.02), (1, 0.078, 0.33)][-count:]
    return [ball | {"id": i, "rr": ball["rr"] * r, "sigma": sigma} for i, r, sigma in layers]


def test_an_own_bem_needs_three_layers_and_its_coregistration(tmp_path):
    path, shift = tmp_path / "own-bem.fif", np.eye(4)
    mne.write_bem_surfaces(path, shells(1))
    with pytest.raises(InputError, match="three layers"):
        head_model(CAP, path)
    moved = [shell | {"rr": shell["rr"] + np.array([0.03, 0, 0])} for shell in shells(3)]
    mne.write_bem_surfaces(path, moved, overwrite=True, verbose="error")
    with pytest.raises(InputError, match=r"-trans\.fif"):
        head_model(CAP, path)
    shift[0, 3] = 0.03
    mne.write_trans(tmp_path / "own-trans.fif", mne.transforms.Transform("head", "mri", shift))
    position, gain = TRUE.source_near(np.array([-0.6, 0, 0.8]))
    assert miss(sloreta(head_model(CAP, path), gain).place, position) < 15


@pytest.mark.parametrize(
    ("content", "told"), [(None, "no head model at"), (b"", "neither"), (b"text" * 99, "neither")]
)
def test_a_file_that_is_no_model_is_refused(tmp_path, content, told):
    if content is not None:
        (tmp_path / "head.fif").write_bytes(content)
    with pytest.raises(InputError, match=told):
        head_model(CAP, tmp_path / "head.fif")


def test_too_few_placed_electrodes_are_refused():
    with pytest.raises(InputError, match="there are 7"):
        head_model([*CAP[:7], Channel("EXG")])
