from dataclasses import replace

import pytest

from reachlab.errors import InputError
from reachlab.signals.setup import assigning
from reachlab.signals.setup.amplifiers import PRESETS, apply_preset, label_if_known
from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.setup.positions import position_of, standard_position
from reachlab.signals.stream import StreamInfo
from reachlab.storage.electrode_files import read_electrodes
from reachlab.storage.formats import open_recording

PRESET = {preset.name: preset for preset in PRESETS}


def setup_of(labels, unit="", **montage):
    return AmplifierSetup(describe_channels(labels, units=[unit] * len(labels)), Montage(**montage))


def names(setup):
    return [channel.name for channel in setup.channels]


def test_a_name_is_taken_from_the_channel_that_had_it_and_the_montage_follows():
    setup = setup_of(["C3", "C4", "Cz"], excluded=("C3",), interpolated=("Cz",))
    renamed = assigning.rename(setup, {2: "eeg c3-ref"})
    assert names(renamed) == ["Ch1", "C4", "C3"]
    assert (renamed.montage.excluded, renamed.montage.interpolated) == (("Ch1",), ("C3",))
    assert names(assigning.rename(setup_of(["C3", "Ch1", "Ch2"]), {2: "C3"})) == [
        "Ch1-2",
        "Ch1",
        "C3",
    ]


def test_a_name_brings_its_type_and_the_unit_of_the_eeg():
    renamed = assigning.rename(
        setup_of(["C3", "EX1", "EX2", "C4"], "mV"), {1: "VEOG", 2: "M1", 3: "Trigger"}
    )
    found = [(channel.type, channel.to_uv) for channel in renamed.channels]
    assert found == [("eeg", 1e3), ("eog", 1e3), ("eeg", 1e3), ("stim", 1)]


def test_biosemi_sockets_get_their_electrodes_however_often_the_cap_is_chosen():
    cap = load_cap("BioSemi 64")
    once = apply_preset(setup_of(["Trig1", *cap.sockets]), PRESET["BioSemi"])
    assert names(once) == ["Trig1", *cap.names]
    assert assigning.fit_cap(once, cap) == once


def test_the_ears_are_not_taken_for_sockets():
    fitted = assigning.fit_cap(setup_of(["A1", "A2", "Cz"]), load_cap("BioSemi 32"))
    assert names(fitted) == ["A1", "A2", "Cz"]


@pytest.mark.parametrize("preset", [p for p in PRESETS if p.wirings], ids=lambda p: p.name)
def test_each_wiring_places_every_electrode(preset):
    for wiring in preset.wirings:
        applied = apply_preset(setup_of([""] * len(wiring.split())), preset)
        assigning.check_usable(applied)
        assert names(applied) == wiring.split()
        assert all(position_of(each) for each in applied.channels if each.type == "eeg")


def test_the_wirings_are_those_of_public_files(data):
    slim = read_electrodes(data / "formats" / "CMA-32_NO_REF_MONTAGE.bvef").names
    classic = open_recording(data / "formats" / "bv_dig_test.vhdr").info.names_of("eeg")
    assert PRESET["Brain Products actiCHamp, LiveAmp"].wirings[0].split() == [*slim][-32:]
    assert PRESET["Brain Products BrainAmp"].wirings[1].split() == [*classic]


def test_a_preset_keeps_real_labels_and_refuses_another_size():
    labelled = setup_of(load_cap("Unicorn").names)
    assert apply_preset(labelled, PRESET["OpenBCI"]).channels == labelled.channels
    with pytest.raises(InputError, match="for 8 or 16 channels, and there are 5"):
        apply_preset(setup_of([""] * 5), PRESET["OpenBCI"])


def test_eight_channels_of_an_unknown_amplifier_are_not_guessed():
    info = StreamInfo("obci_eeg1", 250, describe_channels([""] * 8))
    assert label_if_known(info, "EEG") == info


def test_labelling_in_order_needs_as_many_channels_as_electrodes():
    cap = load_cap("Muse")
    labelled = assigning.label_in_order(setup_of(["", "", "Counter", "", ""]), cap)
    assert labelled.channels[3].position == standard_position("AF8")
    with pytest.raises(InputError, match="4 electrodes, and there are 3"):
        assigning.label_in_order(setup_of([""] * 3), cap)


@pytest.mark.parametrize(
    ("montage", "message"),
    [
        ({"scheme": "laplacian"}, "needs the position of Ch5"),
        ({"interpolated": ("Ch5",)}, "needs the position of Ch5"),
        ({"scheme": "linked"}, "needs its electrodes"),
        ({"linked": ("M1",)}, "no such channel"),
        ({"linked": ("C3",), "excluded": ("C3",)}, "part of the linked reference"),
        ({"delay_ms": -1}, "0 to 1000 ms"),
    ],
)
def test_what_calibration_could_not_use_is_refused(montage, message):
    setup = setup_of(["C3", "C4", "Cz", "Pz", ""])
    with pytest.raises(InputError, match=message):
        assigning.check_usable(replace(setup, montage=Montage(**montage)))
