import json
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.errors import InputError
from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.positions import flatten
from reachlab.storage.electrode_files import read_electrodes

CAP = dict(load_cap("10-20").positions)
LANDMARKS = {"Nz": (0, 0.095, 0), "LPA": (-0.095, 0, 0), "RPA": (0.095, 0, 0)}


def table(points, turn=lambda x, y, z: (x, y, z), scale=1.0):
    return [
        "\t".join([name, *(f"{scale * value:.6f}" for value in turn(*point))])
        for name, point in points.items()
    ]


def nose_along_x(x, y, z):
    return y, -x, z


def angles(point):
    """Degrees clockwise from the nose, and from the vertex where Fpz is at 90."""
    x, y = flatten(point)
    return math.degrees(math.atan2(x, y)), math.hypot(x, y) * 90 / 0.8


def _texts():
    polar = {name: angles(point) for name, point in CAP.items()}
    xml = "".join(
        f"<Electrode><Name>{name}</Name><Theta>{down:.4f}</Theta><Phi>{90 - around:.4f}</Phi>"
        "<Radius>1</Radius></Electrode>\n"
        for name, (around, down) in polar.items()
    )
    millimetres = [row.split("\t", 1)[1] for row in table(LANDMARKS | CAP, scale=1000)]
    return {
        ".locs": [f"1\t{a:.4f}\t{down / 180:.5f}\t{name}" for name, (a, down) in polar.items()],
        ".ced": ["labels\tX\tY\tZ", *table(CAP, nose_along_x, 85 / 0.095)],
        ".sfp": table(LANDMARKS | CAP, scale=100),
        ".elc": [
            "UnitPosition\tmm",
            "NumberPositions=\t24",
            "Positions",
            *millimetres,
            "Labels",
            *LANDMARKS,
            *CAP,
        ],
        ".tsv": ["name\tx\ty\tz", *table(CAP)],
        ".bvef": ['<?xml version="1.0" encoding="UTF-8"?>', f"<Electrodes>\n{xml}</Electrodes>"],
    }


TEXTS = {suffix: "\n".join(lines) + "\n" for suffix, lines in _texts().items()}
SAVED = {
    "plain": lambda text: text.encode(),
    "byte-order mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "decimal commas": lambda text: (
        re.sub(r'(?<!"1)\.(?=\d)', ",", text).replace("\t", ";").encode()
    ),
    "capitals and blank rows": lambda text: (
        text.upper().replace("<?XML", "<?xml").replace("\n", "\n\n").encode()
    ),
    "spaces": lambda text: text.replace("\t", "   ").encode(),
    "a title in Windows-1252": lambda text: (
        text if "xml" in text else f"Bonnet de Zoé\n\n{text}"
    ).encode("cp1252"),
}


def read(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode())
    return read_electrodes(path)


def assert_is_the_cap(cap):
    np.testing.assert_allclose(list(cap.positions.values()), list(CAP.values()), atol=5e-4)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("suffix", TEXTS)
def test_each_format_gives_the_same_cap_however_it_was_saved(tmp_path, suffix, saved):
    cap = read(tmp_path, f"ma tête{suffix.upper()}", SAVED[saved](TEXTS[suffix]))
    assert (cap.names, cap.warnings) == (tuple(CAP), ())
    assert_is_the_cap(cap)


@pytest.mark.parametrize(
    ("name", "count", "left", "front"),
    [
        ("formats/CMA-32_NO_REF_MONTAGE.bvef", 32, "C3", "Fz"),
        ("formats/Standard-10-10-Cap33.ced", 33, "C3", "Fz"),
        ("formats/Standard-10-10-Cap33.locs", 33, "C3", "Fz"),
        ("formats/standard_1020.elc", 90, "C3", "Fz"),
        ("formats/GSN-HydroCel-32.sfp", 33, "E5", "E17"),
        ("formats/sub-001_electrodes.tsv", 128, "D19", "C17"),
        ("eyes/eeglab_chan32.locs", 32, "C3", "Fz"),
    ],
)
def test_real_files_are_the_right_way_round_and_the_size_of_a_head(data, name, count, left, front):
    positions = read_electrodes(data / name).positions
    assert len(positions) == count
    assert flatten(positions[left])[0] < -0.3
    assert abs(flatten(positions[front])[0]) < 0.05 < 0.3 < flatten(positions[front])[1]
    assert 0.12 < np.ptp(list(positions.values()), axis=0)[0] < 0.2


def test_landmarks_fix_any_position_and_tilt(tmp_path):
    tilt = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    tilt *= np.linalg.det(tilt)
    rows = table(LANDMARKS | CAP, lambda *point: tilt @ point + 0.3, scale=100)
    assert_is_the_cap(read(tmp_path, "cap.sfp", rows))


def test_bids_axes_come_from_the_coordsystem_or_else_are_doubted(tmp_path):
    rows = ["name\tx\ty\tz", *table({"S1": CAP["C3"], "S2": CAP["Fz"]}, nose_along_x, 1000)]
    assert "neither its axes" in read(tmp_path, "sub-1_electrodes.tsv", rows).warnings[0]
    about = {"EEGCoordinateSystem": "CTF", "EEGCoordinateUnits": "mm"}
    (tmp_path / "sub-1_coordsystem.json").write_text(json.dumps(about))
    cap = read(tmp_path, "sub-1_electrodes.tsv", [*rows, "ECG\tn/a\tn/a\tn/a"])
    assert cap.positions["S1"][0] < -0.04 < 0.04 < cap.positions["S2"][1]
    assert cap.warnings == ("sub-1_electrodes.tsv gives no position for ECG.",)
    (tmp_path / "sub-1_coordsystem.json").write_text("{")
    with pytest.raises(InputError, match=r"coordsystem\.json is not valid JSON"):
        read(tmp_path, "sub-1_electrodes.tsv", rows)


def test_undeclared_axes_are_found_from_the_names(tmp_path):
    cap = read(tmp_path, "cap.sfp", table(CAP, nose_along_x))
    assert_is_the_cap(cap)
    assert "x points to the nose" in cap.warnings[0]


def test_a_wrong_unit_and_a_misplaced_electrode_are_pointed_out(tmp_path):
    cap = read(tmp_path, "cap.elc", TEXTS[".elc"].replace("mm", "m").encode())
    assert_is_the_cap(cap)
    assert "read as mm" in cap.warnings[0]
    assert "puts C3 far" in read(tmp_path, "cap.sfp", table(CAP | {"C3": CAP["C4"]})).warnings[0]


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("cap.sfp", table(CAP, lambda x, y, z: (-x, y, z)), "mirrored"),
        ("cap.sfp", table(LANDMARKS | CAP, lambda x, y, z: (-x, y, z)), "left and right are swap"),
        ("cap.sfp", table(CAP | {"Pz": (0, -56, 77)}), "Pz far off the head"),
        ("cap.sfp", [*table(CAP), "C3\t0.01\t0.02\t0.09"], "C3 two positions"),
        ("cap.sfp", ["C3\t-5.5\t0\t7.7", "C4\t5.5\tO\t7.7"], "line 2: column 3 holds 'O'"),
        ("cap.sfp", ["C3\t-5.5\t0\t7.7", "C4\t5.5\t7.7"], "line 2: .* is not a row of"),
        ("cap.locs", ["1\t0.25\t-90\tC3"], "line 1: .* radius -90"),
        ("cap.elc", TEXTS[".elc"].splitlines()[:-1], "24 positions and 23 labels"),
        ("cap.tsv", ["name\tx\ty", "C3\t1\t2"], "no header with the columns"),
        ("cap.bvef", ["<Electrodes>"], "not valid XML"),
        ("cap.bvef", ["<!DOCTYPE a><a/>"], "DOCTYPE"),
        ("cap.sfp", [], "no electrode positions"),
        ("cap.pdf", [], r"ends in \.loc"),
    ],
)
def test_bad_files_are_refused_with_their_cause(tmp_path, name, rows, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, rows)


@pytest.mark.parametrize("suffix", TEXTS)
@given(st.floats(0, 1), st.integers(0, 900), st.text("0123456789.,-eE\t\n;<>na", max_size=6))
def test_a_damaged_file_gives_a_finite_cap_or_a_message(tmp_path_factory, suffix, at, cut, put):
    text = TEXTS[suffix]
    start = int(at * len(text))
    damaged = (text[:start] + put + text[start + cut :]).encode()
    try:
        cap = read(tmp_path_factory.getbasetemp(), f"damaged{suffix}", damaged)
    except InputError as error:
        assert f"damaged{suffix}" in str(error)
    else:
        assert np.isfinite(list(cap.positions.values())).all()
