import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import binomtest

from reachlab.cli import reachlab
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.stream import Channel
from reachlab.storage import xdf_writer as xdf
from reachlab.storage.formats import open_recording
from reachlab.storage.montage_file import save_setup
from tests.analysis.simulated_runs import FEW, clear_runs, header, write_all

OPTIONS = ("--method", "bandpower", "--window", "0,1.5", "--channels", ",".join(FEW).lower())


def call(*arguments, code=0):
    result = CliRunner().invoke(reachlab, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def decode(decoder, recording, *options):
    out = decoder.with_name("decoded.csv")
    call("decode", decoder, recording, "--out", out, *options)
    return np.genfromtxt(out, delimiter=",", names=True)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_all(clear_runs(), tmp_path_factory.mktemp("séance 1"))


@pytest.fixture(scope="module")
def decoder(files):
    call("calibrate", *files[:3], *OPTIONS, "--out", path := files[0].with_name("decoder"))
    return path


def test_calibrate_prints_one_json_object_from_a_process_of_its_own(files, tmp_path):
    command = ["calibrate", *files[:3], *OPTIONS, "--out", tmp_path / "new" / "d.npz", "--json"]
    done = subprocess.run([sys.executable, "-m", "reachlab", *command], capture_output=True)
    result = json.loads(done.stdout)
    assert (result["method"], result["trials"], result["channels"]) == ("bandpower", 54, [*FEW])
    assert result["accuracy"] > 2 * result["chance"] and result["p"] < 0.01
    assert (done.returncode, done.stderr) == (0, b"")


def test_decode_gives_forty_rows_a_second_from_the_start(decoder, files):
    rows = decode(decoder, files[3])
    assert rows.dtype.names == ("time", "vx", "vy", "vz", "artefact")
    np.testing.assert_allclose(rows["time"], np.arange(45 * 40) / 40, atol=1e-6)


def test_decode_reads_no_events_and_no_later_sample(decoder, files, tmp_path):
    run = clear_runs()[3]
    short = replace(run, eeg=run.eeg[:3001], cues=()).pick(run.names[::-1])
    ours, whole = decode(decoder, short.write(tmp_path / "a.xdf")), decode(decoder, files[3])
    assert len(ours) == 751
    np.testing.assert_allclose(ours.tolist(), whole[:751].tolist(), atol=1e-7)


def test_two_arms_have_their_own_columns(files, tmp_path):
    runs = [
        replace(run, cues=tuple((at, f"{arm}:{cue}") for at, cue in run.cues))
        for run, arm in zip(clear_runs(), ["left", "right"], strict=False)
    ]
    call("calibrate", *write_all(runs, tmp_path), *OPTIONS, "--out", tmp_path / "d")
    names = decode(tmp_path / "d", files[3]).dtype.names
    assert names[1:7] == ("left_vx", "left_vy", "left_vz", "right_vx", "right_vy", "right_vz")


def test_a_montage_names_the_channels_and_sets_the_reference(tmp_path):
    names, montage, out = clear_runs()[0].names, tmp_path / "cap.json", tmp_path / "d"
    save_setup(AmplifierSetup(tuple(map(Channel, names)), Montage("laplacian")), montage)
    numbered = tuple(f"Ch{n + 1}" for n in range(len(names)))
    files = write_all([replace(run, names=numbered) for run in clear_runs()], tmp_path)
    printed = call("calibrate", *files[:3], *OPTIONS, "--montage", montage, "--out", out, "--json")
    assert json.loads(printed.stdout)["reference"] == "laplacian"
    rows = decode(out, files[3], "--montage", montage)
    velocity = np.column_stack([rows["vx"], rows["vy"], rows["vz"]])[:, None]
    assert clear_runs()[3].accuracy(rows["time"], velocity) > 0.6


def test_a_decoder_for_other_channels_is_refused_and_the_old_output_stays(decoder, tmp_path):
    other, out = clear_runs()[3].pick(FEW[2:]).write(tmp_path / "other.xdf"), tmp_path / "out.csv"
    out.write_text("earlier")
    assert "other.xdf lacks FC3, FC4" in call("decode", decoder, other, "--out", out, code=2).stderr
    assert out.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2


def test_a_recording_in_another_unit_is_warned_of(decoder, tmp_path):
    run = clear_runs()[3]
    other = replace(run, eeg=run.eeg * 30).write(tmp_path / "other.xdf")
    assert "marked as artefacts" in call("decode", decoder, other, "--out", tmp_path / "o").stderr


@pytest.mark.parametrize(
    ("n_channels", "sfreq", "message"),
    [(513, 250, "has 513 channels"), (8, 30000, "30000 Hz"), (8, 40, "too slow")],
)
def test_streams_past_the_limits_are_refused(decoder, tmp_path, n_channels, sfreq, message):
    names = (*FEW, *(f"E{n}" for n in range(n_channels - len(FEW))))
    eeg = np.random.default_rng(0).normal(0, 10, (100, n_channels))
    file = replace(clear_runs()[0], eeg=eeg, names=names, sfreq=sfreq).write(tmp_path / "a.xdf")
    for command in (("decode", decoder), ("calibrate",)):
        assert message in call(*command, file, "--out", tmp_path / "o", code=2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--event", "T1"], "is not NAME=LABEL"),
        (["--event", "T1=+x", "--event", "T1=-x"], "two labels"),
        (["--event", "T1=+x"], "No recording has an event 'T1'"),
        (["--window", "4,1"], "a start and a later end"),
        (["--window", "nan,1"], "a start and a later end"),
        (["--like", "d"], "Give one"),
        (["--montage", "absent.json"], "absent.json"),
        (["absent.edf"], "absent.edf"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(files, tmp_path, options, message):
    result = call("calibrate", files[0], *OPTIONS, "--out", tmp_path / "d", *options, code=2)
    assert message in result.stderr and len(result.stderr.splitlines()) == 1
    assert not result.stdout and not list(tmp_path.iterdir())


def test_no_recording_is_overwritten(decoder, files):
    assert "would be lost" in call("calibrate", *OPTIONS, "--out", *files, code=2).stderr
    assert "would be lost" in call("decode", decoder, files[0], "--out", decoder, code=2).stderr
    assert (
        "Cannot write" in call("decode", decoder, files[0], "--out", decoder / "o", code=2).stderr
    )


@pytest.mark.parametrize("name", ["muse.csv", "OpenBCI.txt", "run.cnt", "run.fif.gz"])
def test_only_an_earlier_output_is_replaced(decoder, files, tmp_path, name):
    theirs, content = tmp_path / name, "time,TP9,AF7,AF8,TP10\n" + "0,1,2,3,4\n" * 50
    theirs.write_text(content)
    for command in (("decode", decoder, files[0]), ("calibrate", *files, *OPTIONS)):
        assert "would be lost" in call(*command, "--out", theirs, code=2).stderr
        assert "Cannot use" in call(*command, "--out", name * 100, code=2).stderr
    assert theirs.read_text() == content


def test_an_earlier_output_is_replaced(decoder, files, tmp_path):
    again = tmp_path / "again.npz"
    again.write_bytes(decoder.read_bytes()[:1000])
    call("calibrate", *files[:1], *OPTIONS, "--out", again)
    for _ in range(2):
        call("decode", again, files[0], "--out", tmp_path / "out.csv")


def test_memory_does_not_grow_with_the_recording(decoder, tmp_path):
    run, peaks = clear_runs()[3], []
    for repeats in (2, 10):
        with (path := tmp_path / f"{repeats}.xdf").open("wb") as file:
            file.write(header(run.names, run.sfreq, run.eeg.dtype))
            for count in range(repeats):
                samples = count * len(run.eeg) + np.arange(len(run.eeg))
                file.write(xdf.numbers(1, run.eeg, samples / run.sfreq))
        tracemalloc.start()
        call("decode", decoder, path, "--out", tmp_path / "out.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_left_is_told_from_right_in_real_eeg(data, tmp_path):
    recordings = [data / "imagery" / f"S007R{number:02}.edf" for number in (4, 8, 12)]
    options = ("--method", "bandpower", "--event", "T1=-x", "--event", "T2=+x")
    right = []
    for left_out in recordings:
        others = [path for path in recordings if path != left_out]
        call("calibrate", *others, *options, "--out", tmp_path / "d")
        rows = decode(tmp_path / "d", left_out)
        for event in open_recording(left_out).annotations:
            if event.name != "T0":
                since = rows["time"] - event.onset
                moved = rows["vx"][(since >= 0) & (since < event.duration)].sum()
                right.append((moved > 0) == (event.name == "T2"))
    assert len(right) == 45
    assert binomtest(sum(right), len(right), alternative="greater").pvalue < 0.01
