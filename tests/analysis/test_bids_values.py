"""What is exported is valid, and reads back as it was recorded."""

import gzip
import json
import shutil
import tracemalloc

import mne
import numpy as np
import pytest
import pyxdf
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

from reachlab.analysis.bids import export_bids
from reachlab.analysis.importing import import_session
from reachlab.cli import reachlab
from reachlab.signals.quality.verdicts import Verdict
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel
from reachlab.storage.exclusions import log_exclusion
from reachlab.storage.participants import Participant, save_participant
from tests.analysis.bids_study import (
    N_SAMPLES,
    SFREQ,
    add_session,
    find,
    noise,
    read_back,
    sidecar,
    table,
    validator_errors,
)

PROTOCOL = """
name = "short"
announce_seconds = 1
rest_seconds = 1
arms = [
    {side = "left", home = [-0.28, -0.24, 0.3], targets = ["+x", "+y"]},
    {side = "right", home = [0.28, -0.24, 0.3], targets = ["-x", "+y"]},
]
workspace = {distance = 0.2, speed = 0.5}
offline = {cue_seconds = 1, move_seconds = 1.5, pause_seconds = 0.5}
online = {cue_seconds = 1, move_seconds = 1.5, pause_seconds = 0.5}
parts = [{mode = "offline", runs = 3}, {mode = "direct"}]
"""
MIXED = (
    Channel("C3", to_uv=0.02235, impedance_kohm=4.5, position=(-0.06, 0.01, 0.07)),
    Channel("Cz", to_uv=0.02235, impedance_kohm=6.0),
    Channel("=A,1 %", to_uv=0.02235),
    Channel("VEOG", "eog", 0.5),
    Channel("Arm", "emg", 0.5),
    Channel("Status", "stim"),
    Channel("Counter", "misc"),
)
UNPLACED = (Channel("ch1", to_uv=1e6), Channel("ch2", to_uv=1e6))
VOLTS = noise(2).astype(float) * 1e-6 + 0.03
COUNTS = (noise(7) * 40).astype(np.int32) + 8_000_001
COUNTS[:, 5] = np.where(np.arange(N_SAMPLES) // 10 == 30, 7, 0)
COUNTS[:, 6] = 2**24 - np.arange(N_SAMPLES)
HOLES = noise()
HOLES[100:110, 0], HOLES[500, 1], HOLES[:, 2] = np.nan, np.inf, np.nan


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A simulated session from the engine itself, and a participant for each awkward case."""
    folder = tmp_path_factory.mktemp("bids") / "my étude"
    folder.mkdir()
    (folder / "short.toml").write_text(PROTOCOL)
    run = ["run", str(folder / "short.toml"), "--source", "sim", "--out", str(folder)]
    done = CliRunner(env={"REACHLAB_HOME": str(folder.parent / "home")}).invoke(
        reachlab, [*run, "--participant", "sim", "--headless", "--fast"]
    )
    assert done.exit_code == 0, done.output
    quality = (Verdict("C3", "fair", ("Add gel.",), 31.0), Verdict("Cz", "bad", ("Flat.",), 80.0))
    add_session(
        folder,
        "counts",
        runs=({"quality": (Verdict("C3", "good"),)}, {"quality": quality}),
        channels=MIXED,
        samples=COUNTS,
        settings=Montage(excluded=("VEOG",), reference="FCz"),
    )
    add_session(folder, "volts", channels=UNPLACED, samples=VOLTS, sfreq=256.0)
    add_session(folder, "unplaced", channels=(Channel("ch1", impedance_kohm=3.0), Channel("ch2")))
    add_session(folder, "holes", samples=HOLES)
    late = 1.5 * (np.arange(N_SAMPLES) >= 550)
    add_session(folder, "gap", stamps=np.arange(N_SAMPLES) / SFREQ + late)
    session = add_session(folder, "Zoë-1", notes='"a"\tb\n=c', markers={7: '=1+1,\t"x'})
    save_participant(folder, Participant(id="Zoë-1", condition="-A", notes="@x"), new=False)
    log_exclusion(session, "run-01_offline.xdf", 2, "+cough")
    kinds = ({"position": None}, {"repeated": True}, {"state": "running"}, {}, {}, {}, {})
    session = add_session(folder, "runs", runs=kinds, samples=noise(n_samples=6000))
    whole = (session / "run-03_offline.xdf").read_bytes()
    (session / "run-03_offline.xdf").write_bytes(whole[: len(whole) // 2])
    (session / "run-04_offline.xdf").write_bytes(b"not a recording")
    (session / "run-05_offline.xdf").unlink()
    (session / "run-06_offline.xdf").write_bytes(whole[:30000] + bytes(15000) + whole[45000:])
    return folder


@pytest.fixture(scope="module")
def exported(study):
    return export_bids(study, study.parent / "out", notes=True)


@pytest.fixture
def out(exported):
    return exported.root


def test_the_official_validator_finds_no_error(out):
    assert validator_errors(out) == []


def test_the_validator_does_notice_an_error(out, tmp_path):
    broken = tmp_path / "broken"
    shutil.copytree(out / "sub-gap", broken / "sub-gap")
    shutil.copy(out / "dataset_description.json", broken)
    find(broken, "*_events.tsv").write_text("duration\n1\n")
    assert "TSV_COLUMN_MISSING" in {issue["code"] for issue in validator_errors(broken)}


def test_a_real_run_reads_back_as_pyxdf_reads_it(study, out):
    found, _ = pyxdf.load_xdf(find(study, "run-04_direct.xdf"), dejitter_timestamps=False)
    eeg = next(stream for stream in found if stream["info"]["type"] == ["EEG"])
    streams = {stream["info"]["name"][0]: stream["time_series"] for stream in found}
    raw = read_back(out, "sim", "04", "short")
    assert_allclose(raw.get_data().T * 1e6, eeg["time_series"], rtol=1e-7)
    events = [json.loads(text) for (text,) in streams["reachlab-events"]]
    onsets = np.round(raw.annotations.onset * raw.info["sfreq"])
    assert sorted(zip(onsets, raw.annotations.description, strict=True)) == sorted(
        (event["sample"], event["name"]) for event in events
    )
    assert raw.info["meas_date"] is not None

    def movement(label):
        name = f"sub-sim*run-04_recording-{label}_physio"
        with gzip.open(find(out, f"{name}.tsv.gz")) as file:
            rows = np.genfromtxt(file, delimiter="\t", missing_values="n/a")
        described = sidecar(out, f"{name}.json")
        return rows, [described[column].get("Units") for column in described["Columns"]]

    rows, units = movement("target")
    assert_array_equal(rows, streams["reachlab-target"])
    assert units == ["1"] * 6 + ["m"] * 6
    hand, units = movement("displayed")
    assert_array_equal(hand, streams["reachlab-displayed"])
    assert units == ["m"] * 6
    rows, units = movement("predicted")
    assert_array_equal(rows[:, [0, 1, 2, 3, 4, 5, -1]], streams["reachlab-predicted"])
    assert units[6:12] == ["m/s"] * 6
    # Without assistance, the steering in m/s is what moved the hand.
    trial = next(event["trial"] for event in events if "trial" in event)
    tick, arm = trial["start"] + 5, 3 * (trial["arm"] == "right")
    moved = (hand[tick] - hand[tick - 1])[arm : arm + 3] * 40
    assert np.abs(moved).max() > 0
    assert_allclose(rows[tick, 6 + arm : 9 + arm], moved, atol=1e-9)
    assert not list(out.rglob("sub-sim*run-01_recording-predicted*"))


def test_simulated_data_say_so(out):
    assert "partly simulated" in sidecar(out, "dataset_description.json")["Name"]
    assert sidecar(out, "sub-sim*run-01_eeg.json")["Simulated"] is True
    assert sidecar(out, "sub-gap*_eeg.json")["Simulated"] is False
    assert table(out, "sub-sim_sessions.tsv")[0]["simulated"] == "true"


def test_counts_and_other_channels_keep_their_values_and_types(out):
    raw = read_back(out, "counts")
    assert raw.get_channel_types() == [channel.type for channel in MIXED]
    microvolts = COUNTS[:, :5] * [channel.to_uv for channel in MIXED[:5]]
    assert_allclose(raw.get_data()[:5].T * 1e6, microvolts, rtol=1e-12)
    assert_array_equal(raw.get_data()[5:].T, COUNTS[:, 5:])
    assert raw.annotations.onset[raw.annotations.description == "7"].tolist() == [300 / SFREQ]
    units = [row["units"] for row in table(out, "sub-counts*run-01_channels.tsv")]
    assert units == ["µV"] * 5 + ["n/a"] * 2


def test_volts_read_back_without_any_position(out):
    raw = read_back(out, "volts")
    assert raw.info["sfreq"] == 256
    assert_allclose(raw.get_data().T, VOLTS, rtol=1e-7)
    assert not list(out.rglob("sub-volts*electrodes.tsv"))
    assert_allclose(read_back(out, "unplaced").get_data().T * 1e6, noise(2), rtol=1e-12)
    first, _ = table(out, "sub-unplaced*electrodes.tsv")
    assert (first["x"], first["impedance"]) == ("n/a", "3.0")


def test_status_positions_and_impedances(out):
    assert read_back(out, "counts", "01").info["bads"] == ["VEOG"]
    raw = read_back(out, "counts", "02")
    assert raw.info["bads"] == ["Cz", "VEOG"]
    assert_allclose(raw.info["chs"][0]["loc"][:3], MIXED[0].position)
    assert_allclose(raw.info["chs"][1]["loc"][:3], (0, 0, 0.095), atol=1e-6)
    c3, cz, *_ = table(out, "sub-counts*run-02_channels.tsv")
    assert (c3["status_description"], cz["impedance"]) == ("Fair. Add gel.", "80.0")
    electrodes = table(out, "sub-counts*electrodes.tsv")
    assert [(row["impedance"], row["position_source"]) for row in electrodes] == [
        ("4.5", "montage"),
        ("6.0", "template"),
        ("n/a", "n/a"),
    ]
    assert sidecar(out, "sub-counts*run-01_eeg.json")["EEGReference"] == "FCz"


def test_samples_that_are_not_numbers_stay_so(out):
    raw = read_back(out, "holes")
    assert_allclose(raw.get_data().T * 1e6, HOLES, rtol=1e-12)
    assert "C4" in raw.info["bads"]
    assert "10 of 1000" in table(out, "sub-holes*channels.tsv")[0]["status_description"]


def test_a_gap_is_marked_and_later_events_keep_their_sample(out):
    assert read_back(out, "gap").n_times == N_SAMPLES
    rows = {row["trial_type"]: row for row in table(out, "sub-gap*events.tsv")}
    assert (rows["BAD_gap"]["sample"], rows["BAD_gap"]["missing_seconds"]) == ("550", "1.5")
    move = rows["move/right:-x/out"]
    assert (move["onset"], move["duration"], move["target"]) == ("2.5", "1.0", "left")


def test_typed_text_stays_text_and_exclusions_are_marked(out):
    events = table(out, "sub-Zoe1*events.tsv")
    assert events[1]["trial_type"] == "'=1+1, 'x"
    assert [
        (row["trial"], row["scored"], row["excluded"], row["exclusion_reason"])
        for row in events
        if row["trial"] != "n/a"
    ] == [("1", "true", "false", "n/a"), ("2", "false", "true", "'+cough")]
    assert table(out, "sub-Zoe1_sessions.tsv")[0]["notes"] == "'a' b =c"
    person = next(row for row in table(out, "participants.tsv") if row["pseudonym"] == "Zoë-1")
    assert (person["participant_id"], person["group"], person["notes"]) == (
        "sub-Zoe1",
        "'-A",
        "'@x",
    )
    assert read_back(out, "counts").ch_names[2] == "'=A_1 %"


def test_odd_runs_are_named_and_the_rest_exported(exported, out):
    scans = {row["filename"][25:-9]: row for row in table(out, "sub-runs*scans.tsv")}
    assert {name: (row["state"], row["counts"]) for name, row in scans.items()} == {
        "practice_run-01": ("done", "false"),
        "twoarms_run-02": ("done", "false"),
        "twoarms_run-03": ("cut-off", "true"),
        "twoarms_run-06": ("done", "true"),
        "twoarms_run-07": ("done", "true"),
    }
    said = "\n".join(exported.warnings)
    assert "run-03_offline.xdf: The file was cut short" in said
    assert "run-04_offline.xdf is left out" in said
    assert "run-05_offline.xdf is left out" in said
    assert "run-06_offline.xdf: A damaged part" in said
    assert "run-07" not in said
    cut = read_back(out, "runs", "03").get_data().T * 1e6
    assert 2500 < len(cut) < 3500
    assert_allclose(cut, noise(n_samples=6000)[: len(cut)], rtol=1e-12)
    assert not list(out.rglob("sub-runs*run-06*physio*"))


def test_an_imported_recording_reads_back_as_its_original(data, tmp_path):
    original = data / "imagery" / "S007R04.edf"
    events = {"T1": "-x", "T2": "+x"}
    import_session(tmp_path, "P01", [original], events, channels=("C3", "Cz", "C4", "CP3", "CP4"))
    out = tmp_path / "out"
    assert export_bids(tmp_path, out).warnings == ()
    raw, edf = read_back(out, task="imported"), mne.io.read_raw_edf(original, verbose="error")
    assert_allclose(raw.get_data(), edf.get_data(), rtol=1e-7, atol=1e-15)
    copied = raw.annotations[np.char.startswith(list(raw.annotations.description), "imported/")]
    assert [name[9:] for name in copied.description] == list(edf.annotations.description)
    assert_allclose(copied.onset, edf.annotations.onset, atol=1 / 160)
    assert_allclose(copied.duration, edf.annotations.duration, atol=1 / 160)
    assert sum(row["scored"] == "true" for row in table(out, "*_events.tsv")) == 15
    # Nothing is made up: neither the time of the recording, nor a hand on the screen.
    assert raw.info["meas_date"] is None
    assert sidecar(out, "*_physio.json")["Columns"] == ["vx", "vy", "vz"]


def test_numbers_too_long_for_brainvision_are_named(tmp_path):
    samples = noise(2) + np.array([0, 1.7e9])
    add_session(tmp_path, channels=(Channel("C3"), Channel("Clock", "misc")), samples=samples)
    (warning,) = export_bids(tmp_path, tmp_path / "out").warnings
    assert warning.endswith("which rounds Clock.")


def test_a_run_is_never_in_memory_whole(tmp_path, exported):
    samples = noise(64, 100_000)
    add_session(tmp_path, channels=tuple(Channel(f"ch{n}") for n in range(64)), samples=samples)
    tracemalloc.start()
    try:
        export_bids(tmp_path, tmp_path / "out")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < samples.nbytes / 2
