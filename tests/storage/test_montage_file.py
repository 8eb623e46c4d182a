import contextlib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.errors import InputError
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.stream import CHANNEL_TYPES, Channel, StreamInfo
from reachlab.storage.montage_file import load_setup, save_setup

SETUP = AmplifierSetup(
    (Channel("C3", label="Ch0", position=(-0.06, 0, 0.07)), Channel("Öhrchen", "eog", 1e3, "Ch1")),
    Montage("linked", ("C3",), ground="AFz", delay_ms=12.5),
)
CHANNELS = st.builds(
    Channel,
    st.text(min_size=1).filter(lambda name: name == standard_name(name)),
    st.sampled_from(CHANNEL_TYPES),
    st.floats(1e-6, 1e9),
    st.text(),
    st.none() | st.tuples(*[st.floats(-0.2, 0.2)] * 3),
)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "ma coiffe é.json"
    save_setup(SETUP, path)
    return path


@given(channels=st.lists(CHANNELS, min_size=1, max_size=4, unique_by=lambda each: each.name))
def test_round_trip(tmp_path_factory, channels):
    path = tmp_path_factory.mktemp("montage") / "montage.json"
    setup = AmplifierSetup(tuple(channels), Montage(excluded=(channels[0].name,)))
    save_setup(setup, path)
    assert load_setup(path) == setup


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_editor_may_save_it_as_it_likes(saved, encoding):
    saved.write_bytes(
        saved.read_text("utf-8").replace("\n", "\r\n").replace("C3", "c3").encode(encoding)
    )
    assert load_setup(saved) == SETUP


def test_a_cut_at_any_byte_is_refused_or_harmless(saved):
    whole = saved.read_bytes()
    for size in range(len(whole)):
        saved.write_bytes(whole[:size])
        with contextlib.suppress(InputError):
            assert load_setup(saved) == SETUP


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "format version 2"),
        ("delay_ms", "delay_sm", "Did you mean 'delay_ms'"),
        ('"linked",', '"linkt",', "montage scheme"),
        ('"eog"', '"eye"', "no channel type 'eye'"),
        ("Öhrchen", "C3", "Two channels are called C3"),
        ("1000.0", "NaN", "channels 2 to_uv"),
        ("12.5", "NaN", "delay"),
        ("reachlab-montage", "other", "not a Reachlab montage"),
    ],
)
def test_a_mistake_is_named(saved, old, new, message):
    saved.write_text(saved.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        load_setup(saved)


def test_a_montage_that_set_no_unit_leaves_each_source_its_own(saved):
    in_volts = StreamInfo("file", 250, describe_channels(["Ch0", "Ch1"], units=["V", "V"]))
    save_setup(replace(SETUP, sets_units=False), saved)
    assert [each.to_uv for each in load_setup(saved).apply(in_volts).channels] == [1e6, 1e6]


def test_a_montage_for_other_channels_is_refused():
    with pytest.raises(
        InputError, match="Channel 1 of file is Ch1, and the montage was made for Ch0"
    ):
        SETUP.apply(StreamInfo("file", 250, describe_channels(["Ch1", "Ch0"])))
    with pytest.raises(InputError, match="for 2 channels, and file has 1"):
        SETUP.apply(StreamInfo("file", 250, describe_channels(["Ch0"])))
