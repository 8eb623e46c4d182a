from dataclasses import replace

import numpy as np
import pytest

from reachlab.signals.quality.verdicts import ImpedanceLimits, judge
from reachlab.signals.setup.positions import flatten, position_of
from tests.signals.planting import FAULTS, made_up_eeg, names_fault, pink, plant

INFO, EEG = made_up_eeg()
TIMES = np.arange(len(EEG))[:, None] / INFO.sfreq
C3, CP1 = INFO.indices(["C3", "CP1"])


def not_good(info, microvolts, **options):
    return {v.name: v for v in judge(info, microvolts, **options) if v.status != "good"}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_first_and_on_its_electrode_only(fault):
    found = not_good(INFO, plant(fault, EEG, INFO.sfreq, [C3]))
    assert list(found) == ["C3"]
    assert found["C3"].status == "bad"
    assert found["C3"].reasons[0].startswith(FAULTS[fault][0])


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("count", [24, 32])
def test_a_fault_that_most_or_all_share_is_still_named_and_spares_the_rest(fault, count):
    verdicts = judge(INFO, plant(fault, EEG, INFO.sfreq, range(count)))
    # The electrodes near the eyes may drift further.
    central = [v for v in verdicts[:count] if not v.name.startswith(("F", "AF"))]
    assert all(names_fault(verdict, FAULTS[fault][0]) for verdict in central)
    assert all(verdict.status == "good" for verdict in verdicts[count:])


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("names", [["C3"], ["C3", "C4"]])
def test_one_or_two_electrodes_are_judged_too(fault, names):
    info, eeg = made_up_eeg(names)
    assert not not_good(info, eeg)
    found = not_good(info, plant(fault, eeg, info.sfreq, [0]))
    assert list(found) == ["C3"]
    assert names_fault(found["C3"], FAULTS[fault][0])


@pytest.mark.parametrize(
    ("count", "sfreq", "seconds"),
    [(8, 100, 30), (8, 120, 2), (8, 128, 4), (64, 1000, 4.3), (4, 20_000, 4), (512, 256, 2)],
)
def test_any_rate_length_and_channel_count(count, sfreq, seconds):
    info, eeg = made_up_eeg([""] * count, sfreq, seconds)
    assert not not_good(info, eeg.astype(np.float32))
    for fault in ("zeros", "60 Hz", "pops"):
        found = not_good(info, plant(fault, eeg, sfreq, [2]))
        assert list(found) == ["Ch3"]
        assert names_fault(found["Ch3"], FAULTS[fault][0])


@pytest.mark.parametrize("hz", [50, 60])
def test_mains_is_given_with_its_frequency_and_size(hz):
    found = not_good(INFO, plant(f"{hz} Hz", EEG, INFO.sfreq, [C3]))
    assert found["C3"].reasons[0].startswith(f"Mains: 85 µV of {hz} Hz")


def test_hum_on_the_whole_cap_points_at_ground_and_reference():
    for verdict in judge(INFO, EEG + 150 * np.sin(2 * np.pi * 50 * TIMES)):
        assert verdict.status == "bad"
        assert "reference and ground" in verdict.reasons[0]


@pytest.mark.parametrize(("noise_uv", "status"), [(0.0, "bad"), (0.8, "fair")])
def test_a_bridge_names_the_other_electrode(noise_uv, status):
    eeg = EEG.copy()
    eeg[:, C3] = eeg[:, CP1] + 40 + np.random.default_rng(1).normal(0, noise_uv, len(eeg))
    found = not_good(INFO, eeg)
    assert {name: v.status for name, v in found.items()} == {"C3": status, "CP1": status}
    assert found["C3"].reasons[0].startswith("Bridged with CP1")
    assert found["CP1"].reasons[0].startswith("Bridged with C3")


def test_a_cap_that_carries_one_signal_is_bridged_throughout():
    assert all(names_fault(v, "Bridged") for v in judge(INFO, np.tile(EEG[:, :1], 32)))


def test_blinks_strong_alpha_and_test_signals_leave_electrodes_good():
    front = np.array([flatten(position_of(channel))[1] for channel in INFO.channels])
    blinks = 350 * np.exp(-(((TIMES % 1.3 - 0.6) / 0.07) ** 2)) * np.exp(4 * (front - 0.76))
    alpha = 90 * np.sin(2 * np.pi * 10.3 * TIMES) * np.exp(-3 * (front + 0.8))
    carriers = 40 * (np.sin(2 * np.pi * 20 * TIMES) + np.sin(2 * np.pi * INFO.sfreq / 4.0 * TIMES))
    assert not not_good(INFO, EEG + blinks + alpha)
    assert not not_good(INFO, EEG + carriers)


def test_an_unreferenced_dc_amplifier_has_no_bad_electrodes_but_shows_a_real_fault():
    rng = np.random.default_rng(2)
    eeg = EEG + rng.uniform(-25_000, 25_000, 32) + rng.uniform(-10, 10, 32) * TIMES
    eeg += 30 * pink(rng, len(EEG), 1, INFO.sfreq)
    assert not not_good(INFO, eeg)
    eeg += 400 * np.sin(2 * np.pi * 50 * TIMES)
    assert {verdict.status for verdict in judge(INFO, eeg)} == {"fair"}
    eeg[:, C3] = 12_000
    assert not_good(INFO, eeg)["C3"].reasons[0].startswith("Flat")


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3])
def test_eeg_in_a_wrong_unit_is_judged_by_its_shape(factor):
    found = not_good(INFO, factor * plant("zeros", EEG, INFO.sfreq, [C3]))
    assert list(found) == ["C3"]


def test_a_cap_of_loose_electrodes_is_not_taken_for_counts():
    loose = EEG + 400 * pink(np.random.default_rng(3), len(EEG), 32, INFO.sfreq)
    assert len(not_good(INFO, loose.round())) == 32


def test_a_lead_that_came_off_a_moment_ago_is_flat():
    eeg = EEG + 3000
    eeg[-300:, C3] = 0
    assert not_good(INFO, eeg)["C3"].reasons[0].startswith("Flat: the signal drops out")


def test_a_few_lost_samples_are_only_fair_and_the_input_is_untouched():
    eeg = EEG + 5000
    eeg[100:103, C3] = [np.nan, np.inf, -np.inf]
    found = not_good(INFO, eeg)
    assert [(v.name, v.status, len(v.reasons)) for v in found.values()] == [("C3", "fair", 1)]
    assert np.isnan(eeg[100, C3])


def test_only_eeg_and_eog_are_judged():
    info, eeg = made_up_eeg(["C3", "TRG", "VEOG", "hand_x", "C4"])
    eeg[:, [1, 3]] = [0, np.nan]
    assert [(v.name, v.status) for v in judge(info, eeg)] == [
        ("C3", "good"), ("VEOG", "good"), ("C4", "good")
    ]  # fmt: skip
    assert judge(info.pick(["TRG"]), eeg[:, [1]]) == ()


@pytest.mark.parametrize("count", [0, 1, 60])
def test_too_little_signal_is_said_to_be_so(count):
    assert all(names_fault(verdict, "Too short") for verdict in judge(INFO, EEG[:count]))


def test_impedance_is_held_against_the_limits():
    info, eeg = made_up_eeg(["C3..", "Cz", "C4", "Pz", "Fz", "Oz"])
    info = replace(info, channels=tuple(replace(each, impedance_kohm=7) for each in info.channels))
    measured = {"C3..": 5.0, "C4": 30.0, "Pz": 1000.0, "Fz": float("nan"), "Oz": -1.0}
    verdicts = judge(info, eeg, ImpedanceLimits(5, 10), measured)
    assert [(v.status, v.impedance_kohm) for v in verdicts] == [
        ("good", 5), ("fair", 7), ("bad", 30), ("bad", 1000), ("fair", 7), ("fair", 7)
    ]  # fmt: skip
    assert verdicts[2].reasons[0].startswith("Impedance: 30 kΩ, and the aim is 5 kΩ")
    assert verdicts[3].reasons[0].startswith("Impedance: no contact")
    assert judge(INFO, EEG)[0].impedance_kohm is None
