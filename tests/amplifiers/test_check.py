"""`reachlab check`, and what a session without a window does about its electrodes."""

import json
import sys
from dataclasses import replace

import mne
import numpy as np
import pytest
from click.testing import CliRunner

from reachlab.cli import reachlab
from reachlab.paths import PARADIGMS
from reachlab.signals.setup.assigning import rename
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.storage.formats import open_recording
from reachlab.storage.montage_file import save_setup
from tests.amplifiers.standins import SMALL_CAP, running, unique
from tests.signals.planting import made_up_eeg, plant


def invoke(*arguments):
    return CliRunner().invoke(reachlab, [str(each) for each in arguments])


def check(source, *options):
    result = invoke("check", "--source", source, "--json", *options)
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)
    return {channel["name"]: channel for channel in found["channels"]}, found


def record(path, names, sfreq, microvolts):
    info = mne.create_info(list(names), sfreq, "eeg")
    mne.io.RawArray(1e-6 * microvolts.T, info, verbose="error").save(path, verbose="error")
    return path


def test_faults_planted_in_real_eeg_are_each_named(data, tmp_path):
    real = open_recording(data / "imagery" / "S001R04.edf")
    names, eeg = real.info.names, real.read(real.info.names)[:1600]
    planted = {"C3": "zeros", "C4": "clipped", "P3": "50 Hz", "P4": "60 Hz"}
    planted |= {"CP1": "white noise", "FC2": "ramp", "Oz": "pops"}
    for name, fault in planted.items():
        eeg = plant(fault, eeg, 160, [names.index(name)])
    eeg[:, names.index("CP6")] = eeg[:, names.index("CP4")]
    channels, _ = check(record(tmp_path / "planted_raw.fif", names, 160, eeg))
    bad = {n: c["reasons"][0].split()[0] for n, c in channels.items() if c["status"] == "bad"}
    assert bad == {
        **{"C3": "Flat:", "C4": "Railed:", "P3": "Mains:", "P4": "Mains:", "CP1": "Noisy:"},
        **{"FC2": "Drifting:", "Oz": "Popping:", "CP4": "Bridged", "CP6": "Bridged"},
    }


def test_the_protocol_sets_the_limits_and_the_montage_the_names(data, tmp_path):
    file, strict = data / "formats" / "bv_dig_test.vhdr", tmp_path / "strict.toml"
    demo = (PARADIGMS / "demo.toml").read_text("utf-8")
    strict.write_text(f"{demo}\n[electrodes]\ngood_kohm = 4\nfair_kohm = 6\n", "utf-8")
    stream = open_recording(file).info
    setup = rename(AmplifierSetup(stream.channels), {stream.names.index("Fz"): "AFz"})
    save_setup(replace(setup, sets_units=False), tmp_path / "montage.json")
    channels, _ = check(file, "--protocol", strict, "--montage", tmp_path / "montage.json")
    found = [(channels[n]["impedance_kohm"], channels[n]["status"]) for n in ("C1", "AFz", "Cz")]
    assert found == [(2, "good"), (5, "fair"), (7, "bad")]


def test_a_long_check_hears_more_than_its_last_seconds(tmp_path):
    _, eeg = made_up_eeg(SMALL_CAP, 125, 90)
    eeg[: 60 * 125, 0] = 0
    channels, _ = check(record(tmp_path / "a_raw.fif", SMALL_CAP, 125, eeg), "--seconds", 90)
    assert [name for name, each in channels.items() if each["status"] != "good"] == ["Fp1"]


def test_a_stream_that_is_slower_than_it_says_gets_a_warning():
    with running("plain", unique(), speed=0.5) as amplifier:
        listed = json.loads(invoke("streams", "--json").stdout)["streams"]
        _, found = check(amplifier.source, "--seconds", 3)
    assert amplifier.source in [stream["source"] for stream in listed]
    assert [text[:31] for text in found["warnings"]] == ["The stream declares 250 Hz, but"]


def test_a_session_stores_each_run_s_start_and_tells_of_an_electrode_that_goes_bad(tmp_path):
    _, eeg = made_up_eeg(SMALL_CAP, 125, 50)
    eeg[:, 0] = eeg[20 * 125 :, 4] = 0
    file = record(tmp_path / "a_raw.fif", SMALL_CAP, 125, eeg)
    result = invoke("run", "two-arms", "--source", file, "--out", tmp_path, "--headless", "--fast")
    (session,) = tmp_path.glob("sub-*/ses-01")
    at_start = json.loads((session / "session.json").read_text("utf-8"))["runs"][0]["quality"]
    assert [each["status"] for each in at_start] == ["bad"] + 11 * ["good"]
    for told in (result.stderr, (session / "session.log").read_text("utf-8")):
        assert told.count("gone bad") == told.count("C3 has gone bad in this run. Flat") == 1


def test_brainflow_s_synthetic_board():
    pytest.importorskip("brainflow")
    channels, found = check("brainflow:synthetic", "--seconds", 2)
    assert found["simulated"]
    assert len(channels) == 16
    assert channels["C3"]["status"] == "good"
    # The board's tenth channel is a 50 Hz sine wave.
    assert "50 Hz hum" in list(channels.values())[9]["reasons"][0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("brainflow:cytton", "Did you mean 'cyton'"),
        ("brainflow:synthetic,serialport=1", "Did you mean 'serial_port'"),
        ("brainflow:cyton", "BrainFlow cannot open cyton"),
    ],
)
def test_a_mistaken_board_is_named(source, message):
    pytest.importorskip("brainflow")
    result = invoke("check", "--source", source)
    assert result.exit_code == 2
    assert message in result.stderr


def test_without_brainflow_the_remedy_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    assert "pip install brainflow" in invoke("check", "--source", "brainflow:synthetic").stderr


def test_a_recording_beyond_the_limits_is_not_played(tmp_path):
    result = invoke(
        "check", "--source", record(tmp_path / "a_raw.fif", ["Cz"], 10, np.ones((50, 1)))
    )
    assert result.exit_code == 2
    assert "sampled at 10 Hz" in result.stderr


@pytest.mark.parametrize("arguments", [["x" * 5000], ["sim", "--seconds", "nan"]])
def test_odd_arguments_get_a_message(arguments):
    assert invoke("check", "--source", *arguments).exit_code == 2
