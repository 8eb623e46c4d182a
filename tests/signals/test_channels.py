import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.signals.setup.channels import describe_channels, refine
from reachlab.signals.setup.positions import flatten, position_of, standard_position
from reachlab.signals.stream import CHANNEL_TYPES, StreamInfo
from tests.signals.planting import made_up_eeg

EEG = made_up_eeg([""] * 8, seconds=4)[1]
STEPS = np.arange(len(EEG), dtype=float)
LABELS = {
    "eeg": "Fp1;T3;Ch0;E12;A17;EEG 1;EXG Channel 0;EEG_TP9;M1;Channel 5;",
    "eog": "EOG1;VEOG;HEOGli;vEOG;LEOG;EOG left;LO1",
    "ecg": "ECG;EKG;ECG ECG1",
    "emg": "EMG chin;EMG2",
    "stim": "Trig1;TRG;TRIGGER;Markers;Marker0;Status;STI 014;Digital Channel 0 (D11)",
    "misc": "AUX;AUX_1;Right AUX;ACC_X;AccZ;SampleCounter;Packet Counter;EX1;X1;X3;hand_x;"
    "HandRight_X;Gyroscope Y;Battery Level;Validation Indicator;SaO2 X9;POL DC01;Sample Index",
}


def refined(samples, labels=None, unit=""):
    count = samples.shape[1]
    channels = describe_channels(labels or [""] * count, units=[unit] * count)
    return refine(StreamInfo("test", 250.0, channels), samples)


def types_of(info):
    return [channel.type for channel in info.channels]


@pytest.mark.parametrize("kind", LABELS)
def test_labels_overrule_a_declaration_of_eeg(kind):
    labels = LABELS[kind].split(";")
    channels = describe_channels(labels, ["EEG"] * len(labels))
    assert {each.label: each.type for each in channels} == dict.fromkeys(labels, kind)


@pytest.mark.parametrize(
    ("declared", "kind"),
    [
        ("Accelerometer", "misc"), ("Counter", "misc"), ("LinkQuality", "misc"),
        ("BatteryLevel", "misc"), ("ValidationIndicator", "misc"), ("PositionX", "misc"),
        ("Trigger", "stim"), ("stim", "stim"), ("EOG", "eog"), ("EEG", "eeg"), ("", "eeg"),
    ],
)  # fmt: skip
def test_declared_types(declared, kind):
    assert describe_channels(["Ch9"], [declared])[0].type == kind


def test_exg_channels_are_spares_beside_a_cap_and_electrodes_alone():
    assert [each.type for each in describe_channels(["Cz", "EXG1"])] == ["eeg", "misc"]
    assert [each.type for each in describe_channels(["EXG1", "EXG2"])] == ["eeg", "eeg"]


@pytest.mark.parametrize(
    ("units", "to_uv"),
    [
        (["microvolts", "uV", "µV", "μV", "ÂµV", "micro-volt", "-6", "", "counts", "0"], 1),
        (["V", "volts", " Volt "], 1e6),
        (["mV", "millivolts", "-3"], 1e3),
        (["nV"], 1e-3),
    ],
)
def test_units(units, to_uv):
    assert {each.to_uv for each in describe_channels([""] * len(units), None, units)} == {to_uv}


def test_what_is_no_voltage_is_not_scaled():
    channels = describe_channels(["TRG", "Ch2"], units=["V", "meters"])
    assert [(each.type, each.to_uv) for each in channels] == [("stim", 1), ("misc", 1)]


def test_repeated_and_missing_labels_get_names_of_their_own():
    names = [each.name for each in describe_channels(["T3", "T7", "", "Ch3", " "])]
    assert names == ["T7", "T7-2", "Ch3-2", "Ch3", "Ch5"]


@given(st.lists(st.text(max_size=8) | st.sampled_from(["C3", "c3", "C3-2", "Ch1"]), max_size=9))
def test_any_text_gives_unique_names_and_known_types(texts):
    channels = describe_channels(texts, texts[::-1], texts[1:])
    assert len({each.name for each in channels} - {""}) == len(texts)
    assert all(each.type in CHANNEL_TYPES and each.to_uv > 0 for each in channels)


def test_biosemi_sockets_are_not_ears_or_central_electrodes():
    def places(banks):
        labels = ["Trig1", *(f"{bank}{number}" for bank in banks for number in range(1, 33))]
        return {each.name: position_of(each) for each in describe_channels(labels)}

    assert places("AB")["A1"] == standard_position("Fp1")
    assert places("AB")["B16"] == standard_position("Cz")
    assert flatten(places("ABCD")["A1"]) == pytest.approx((0, 0), abs=0.01)
    assert places("ABCD")["C3"][0] > 0
    assert position_of(describe_channels(["C3", "A1", "A2"])[1]) == standard_position("A1")


def test_a_whole_egi_net_is_placed_and_a_few_such_labels_are_not():
    assert all(position_of(each) for each in describe_channels([f"E{n}" for n in range(1, 130)]))
    assert not any(position_of(each) for each in describe_channels(["E1", "E2", "E3"]))


@pytest.mark.parametrize("still", [False, True])
def test_an_unlabelled_unicorn_keeps_eight_electrodes(still):
    wobble = np.random.default_rng(0).standard_normal((len(EEG), 3)) * (not still)
    sensors = [[0.03, 0.98, -0.2] + 0.003 * wobble, 0.4 * wobble[::-1]]
    info = refined(np.column_stack([EEG, *sensors, 0 * STEPS + 93.3, STEPS + 7, 0 * STEPS + 1]))
    assert types_of(info) == ["eeg"] * 8 + ["misc"] * 9
    assert "Ch9 (accelerometer)" in info.warnings[0]


@pytest.mark.parametrize("gravity", [1, 9.81, 1000])
def test_an_accelerometer_is_recognised_in_any_unit(gravity):
    axes = gravity * np.random.default_rng(0).normal([0.05, 0.98, 0.1], 0.003, (len(EEG), 3))
    for eeg in (EEG, 1e-6 * EEG):
        assert types_of(refined(np.column_stack([eeg, axes]))) == ["eeg"] * 8 + ["misc"] * 3
    assert set(types_of(refined(EEG + gravity * (np.arange(8) == 6)))) == {"eeg"}


def test_the_real_unicorn_keeps_eight_electrodes_throughout(data):
    samples = np.loadtxt(data / "formats" / "UnicornRecorder_alpha.csv", delimiter=",", skiprows=1)
    for start in range(0, len(samples) - 250, 1000):
        assert types_of(refined(samples[start : start + 250])) == ["eeg"] * 8 + ["misc"] * 9


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (STEPS + 123_456, "misc"), (STEPS % 256, "misc"), (STEPS // 12, "misc"),
        (0 * STEPS - 1, "stim"), (np.where(STEPS % 300 < 5, 4, 0), "stim"),
        (0 * STEPS, "eeg"), (0 * STEPS + 187_500, "eeg"), (0 * STEPS - 3276.7, "eeg"),
        (np.where(STEPS < 400, -187_500, 187_500), "eeg"), (STEPS * np.nan, "eeg"),
        (EEG[:, 0] + 20 * STEPS, "eeg"), (EEG[:, 0].round(), "eeg"),
    ],
)  # fmt: skip
def test_a_last_channel_is_retyped_unless_it_may_be_a_faulty_electrode(column, kind):
    assert types_of(refined(np.column_stack([EEG, column]))) == ["eeg"] * 8 + [kind]


def test_a_dead_electrode_beside_a_counter_stays_eeg():
    assert types_of(refined(np.column_stack([EEG, 0 * STEPS, STEPS])))[8:] == ["eeg", "misc"]
    assert types_of(refined(np.column_stack([STEPS, 0 * STEPS, EEG])))[:2] == ["misc", "eeg"]


def test_offsets_are_not_gravity_and_labelled_electrodes_are_never_retyped():
    for scale in (1, 1e-3):
        assert set(types_of(refined(scale * (EEG + 577)))) == {"eeg"}
    assert types_of(refined(np.column_stack([EEG[:, 0], STEPS]), ["C3", "C4"])) == ["eeg", "eeg"]


@pytest.mark.parametrize(
    ("factor", "unit", "likely"),
    [
        (1e-6, "uV", "in volts"), (1e-3, "", "in millivolts"), (1, "V", "in microvolts"),
        (45, "counts", "per count"), (450, "", "per count"),
    ],
)  # fmt: skip
def test_an_amplitude_that_contradicts_the_unit_names_the_likely_one(factor, unit, likely):
    info = refined(factor * EEG, unit=unit)
    assert len(info.warnings) == 1
    assert likely in info.warnings[0]
    assert refine(info, factor * EEG) == info


def test_offsets_hum_and_silence_do_not_contradict_the_unit():
    hum = 3000 * np.sin(2 * np.pi * 50 * STEPS / 250)[:, None]
    for samples in (EEG + 40_000 + hum, 0 * EEG, EEG[:3], EEG.astype(np.int16)):
        assert refined(samples).warnings == ()
