"""The quality limits, held to public recordings."""

from functools import cache

import numpy as np
import pytest

from reachlab.signals.quality.verdicts import judge
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.positions import neighbours
from reachlab.signals.stream import StreamInfo
from tests.signals.planting import FAULTS, names_fault, plant

RECORDINGS = [
    "imagery/S001R02.edf",
    "imagery/S007R04.edf",
    "imagery/S010R04.edf",
    "eyes/eeglab_data.set",
    "reaches/run-1_raw.fif",
    "ssvep/subject03/record-[2012.07.11-15.25.23]_raw.fif",
]


@cache
def windows(path, count=6):
    """The stream, and its first stretches of 10 s in microvolts as the file declares them."""
    import mne

    raw = mne.io.read_raw(path, verbose="error")
    length = round(10 * raw.info["sfreq"])
    samples = raw.get_data(stop=count * length, verbose="error").T * 1e6
    info = StreamInfo(path.name, raw.info["sfreq"], describe_channels(raw.ch_names))
    return info, np.split(samples, count)


@pytest.mark.parametrize("name", RECORDINGS)
def test_ordinary_eeg_has_next_to_no_bad_electrodes(data, name):
    info, stretches = windows(data / name)
    verdicts = [verdict for stretch in stretches for verdict in judge(info, stretch)]
    assert np.mean([verdict.status == "bad" for verdict in verdicts]) < 0.01
    # The imagery caps really are bridged in places.
    doubted = [v.status != "good" and not names_fault(v, "Bridged") for v in verdicts]
    assert np.mean(doubted) < 0.08


@pytest.mark.parametrize("name", RECORDINGS[:-1])
@pytest.mark.parametrize("fault", FAULTS)
def test_planted_faults_are_named(data, name, fault):
    info, stretches = windows(data / name)
    for electrode, stretch in zip(("C3", "Pz", "O2"), stretches, strict=False):
        planted = plant(fault, stretch, info.sfreq, info.indices([electrode]))
        verdict = next(v for v in judge(info, planted) if v.name == electrode)
        assert names_fault(verdict, FAULTS[fault][0])


@pytest.mark.parametrize("name", RECORDINGS[:-1])
def test_a_planted_bridge_is_named(data, name):
    info, stretches = windows(data / name)
    other = neighbours(info.channels)["P4"][0]
    planted, (here, there) = stretches[1].copy(), info.indices(["P4", other])
    planted[:, here] = planted[:, there] + np.random.default_rng(0).normal(0, 0.3, len(planted))
    verdict = next(v for v in judge(info, planted) if v.name == "P4")
    assert names_fault(verdict, f"Bridged with {other}:")


@pytest.mark.parametrize("name", RECORDINGS[1:-1])
def test_the_same_faults_are_found_in_any_unit(data, name):
    info, stretches = windows(data / name)
    planted, eeg = {"C3": "zeros", "Pz": "ramp", "O2": "pops", "P4": "60 Hz"}, stretches[1]
    for electrode, fault in planted.items():
        eeg = plant(fault, eeg, info.sfreq, info.indices([electrode]))
    statuses = [verdict.status for verdict in judge(info, eeg)]
    for factor in (1e-6, 1e-3):
        assert [verdict.status for verdict in judge(info, factor * eeg)] == statuses
    in_counts = judge(info, np.round(eeg / 0.02235))
    assert {verdict.name for verdict in in_counts if verdict.status == "bad"} <= {*planted}
    named = {v.name for v in in_counts if v.name in planted and v.status != "good"}
    assert named >= {"C3", "O2", "P4"}


def test_a_bridge_is_named_with_the_nearest_of_its_partners(data):
    info, stretches = windows(data / RECORDINGS[3])
    eeg, joined = stretches[0].copy(), info.indices(["P3", "Pz", "P4", "P8"])
    eeg[:, joined] = eeg[:, joined[:1]] + np.random.default_rng(0).normal(0, 0.3, (len(eeg), 4))
    verdicts = judge(info, eeg)
    assert names_fault(verdicts[joined[0]], "Bridged with Pz")
    assert names_fault(verdicts[joined[3]], "Bridged with P4")


def test_a_file_that_is_not_in_true_volts_is_not_flat(data):
    info, stretches = windows(data / RECORDINGS[-1])
    assert {verdict.status for verdict in judge(info, stretches[1] / 1e6)} == {"good"}


def test_openbci_offsets_and_hum_leave_electrodes_usable(data):
    path = data / "formats" / "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"
    samples = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9), max_rows=10_000)
    info = StreamInfo("Cyton", 250, describe_channels([""] * 8))
    verdicts = judge(info, samples[-2500:])
    assert all(v.status == "fair" and "60 Hz" in v.reasons[0] for v in verdicts)
