import subprocess
import sys

import pytest

from reachlab.errors import InputError
from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.positions import (
    flatten,
    nearest_to,
    neighbours,
    position_of,
    standard_position,
)
from reachlab.signals.stream import Channel

MOTOR = ("C3", "Cz", "C4")


@pytest.mark.parametrize(
    ("name", "place"),
    [("Cz", (0, 0)), ("Fpz", (0, 0.8)), ("T7", (-0.8, 0)), ("C4", (0.4, 0)), ("Iz", (0, -1))],
)
def test_the_head_map(name, place):
    assert flatten(standard_position(name)) == pytest.approx(place, abs=0.002)


def test_a_channels_own_position_comes_before_its_names():
    assert position_of(Channel("C3", position=(0.0, 0.0, 0.1))) == (0.0, 0.0, 0.1)
    assert position_of(Channel("C3")) == pytest.approx((-0.056, 0, 0.077), abs=0.001)
    assert position_of(Channel("Ch1")) is None


@pytest.mark.parametrize("cap", ["10-20", "10-10", "BioSemi 32", "BioSemi 64", "actiCAP 64"])
def test_the_sixteen_nearest_are_symmetric_and_in_stream_order(cap):
    names = load_cap(cap).names
    chosen = nearest_to(describe_channels(names), MOTOR, 16)
    assert len(chosen) == 16
    assert set(MOTOR) < set(chosen)
    assert list(chosen) == [name for name in names if name in chosen]
    places = {standard_position(name) for name in chosen}
    assert places == {(-x, y, z) for x, y, z in places}


def test_every_count_is_met():
    channels = describe_channels(load_cap("BioSemi 32").names)
    assert [len(nearest_to(channels, MOTOR, count)) for count in range(34)] == [*range(33), 32]


def test_landmarks_need_not_be_on_the_cap_and_unplaced_channels_are_left_out():
    channels = describe_channels(["Ch1", "Oz", "C1", "C5"])
    assert nearest_to(channels, ["C3"], 2) == ("C1", "C5")
    assert nearest_to(channels, ["C3"], 9) == ("Oz", "C1", "C5")
    with pytest.raises(InputError, match="'Q9' is unknown"):
        nearest_to(channels, ["Q9"], 2)


def test_the_landmark_c3_is_not_biosemis_socket_c3():
    assert nearest_to(describe_channels(load_cap("BioSemi 128").names), ["C3"], 1) == ("D19",)


def test_neighbours():
    near = neighbours(describe_channels(load_cap("10-10").names))
    assert set(near["C3"]) == {"FC3", "C1", "CP3", "C5"}
    assert neighbours(describe_channels(["C3", "C4", "Ch1"])) == {"C3": ("C4",), "C4": ("C3",)}
    assert neighbours([]) == {}


def test_placing_and_judging_import_neither_mne_nor_scipy():
    code = (
        "import sys; from reachlab.signals.setup import caps, channels;"
        "import reachlab.signals.quality.verdicts;"
        "channels.describe_channels(caps.load_cap('EGI 128').names);"
        "sys.exit('mne' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
