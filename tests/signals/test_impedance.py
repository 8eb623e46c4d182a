import numpy as np
import pytest

from reachlab.signals.quality.impedance import Impedances, kohm_per, without_test_signal
from reachlab.signals.quality.verdicts import judge
from reachlab.signals.stream import Channel
from tests.signals.planting import made_up_eeg, names_fault, plant


@pytest.mark.parametrize(
    ("unit", "values", "factor"),
    [
        ("kohms", [5000], 1),
        ("kΩ", [5], 1),
        ("Ohm", [500], 1e-3),
        ("MOhm", [0.1], 1e3),
        ("", [5, 12, 1000], 1),
        ("", [5000, 12000, -1], 1e-3),
    ],
)
def test_units(unit, values, factor):
    assert kohm_per(unit, values) == factor


def test_an_impedance_stays_with_its_channel_when_that_is_renamed():
    measured = Impedances({"C3": 5, "C4": 80, "Pz": 9}, "stream", 0)
    channels = [Channel("C4", label="EEG C3-Ref"), Channel("C3", label="c4"), Channel("Pz")]
    assert measured.of([*channels, Channel("Oz")]) == {"C4": 5, "C3": 80, "Pz": 9}


@pytest.mark.parametrize("hz", [20, 125])
def test_the_test_signal_goes_and_the_faults_stay(hz):
    info, eeg = made_up_eeg(sfreq=500.0, seconds=8.3)
    times = np.arange(len(eeg))[:, None] / 500
    eeg += np.linspace(100, 3000, 32) * np.sin(2 * np.pi * hz * times + np.arange(32))
    eeg = plant("clipped", plant("50 Hz", plant("zeros", eeg, 500, [0]), 500, [1]), 500, [2])
    cleaned, found = without_test_signal(eeg, 500.0)
    flat, humming, railed, *others = judge(info, cleaned)
    assert found == hz
    assert names_fault(flat, "Flat")
    assert names_fault(humming, "Mains")
    assert names_fault(railed, "Railed")
    assert {verdict.status for verdict in others} == {"good"}


def test_plain_eeg_holds_no_test_signal():
    assert without_test_signal(made_up_eeg()[1], 250.0)[1] is None
