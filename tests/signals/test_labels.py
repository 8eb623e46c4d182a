import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.positions import position_table


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("C3..", "C3"), ("EEG Fp1-Ref", "Fp1"), ("FP1", "Fp1"), ("Fcz.", "FCz"), ("T3", "T7"),
        ("t4", "T8"), ("EEG T5-LE", "P7"), ("T6", "P8"), ("EEG_TP9", "TP9"), ("C3-A2", "C3"),
        ("EEG A1-Ref", "A1"), ("fcc3H", "FCC3h"), ("Cz (µV)", "Cz"), ("Oz\0\0", "Oz"),
        (" Right AUX ", "Right AUX"), ("Fp1-F7", "Fp1-F7"), ("EEG 001", "EEG 001"),
        ("B32", "B32"), ("C17", "C17"), ("", ""),
    ],
)  # fmt: skip
def test_spellings(label, name):
    assert standard_name(label) == name


@given(
    st.sampled_from(list(position_table("10-05"))),
    st.sampled_from(["{}", "{}..", "EEG {}-Ref", " {} ", "eeg:{}-AVG"]),
    st.sampled_from([str.upper, str.lower, str]),
)
def test_every_standard_name_survives_its_decorations(name, pattern, case):
    assert standard_name(case(pattern.format(name))) == name


@given(st.text())
def test_a_name_is_its_own_standard_name(label):
    assert standard_name(standard_name(label)) == standard_name(label)
