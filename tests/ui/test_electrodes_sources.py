"""Every stand-in amplifier and every public recording, as the Electrodes page shows it."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from reachlab.engine.clients.commands import Connect, SetFast
from reachlab.engine.electrodes.checking import check_electrodes
from reachlab.signals.setup.caps import load_cap
from reachlab.signals.setup.positions import position_of
from tests.amplifiers.standins import AMPLIFIERS, SMALL_CAP, running, unique


@dataclass
class Expected:
    electrodes: list
    poor: dict = field(default_factory=dict)
    """The status and the kΩ of each electrode that is not good."""
    warnings: tuple = ()


def numbered(stem, first, count):
    return [f"{stem}{n}" for n in range(first, first + count)]


UNICORN = Expected(load_cap("Unicorn").names, warnings=("g.tec Unicorn",))
DSI = "P3 C3 F3 Fz F4 C4 P4 Cz A1 Fp1 Fp2 T7 P7 O1 O2 F7 F8 A2 P8 T8"
STAND_INS = {
    "Brain Products": Expected(SMALL_CAP),
    "g.tec": Expected(SMALL_CAP, {"C3": ("fair", 32), "C4": ("bad", 120)}),
    "Unicorn": UNICORN,
    "Unicorn split": UNICORN,
    "eego": Expected(
        numbered("Ch", 0, 32), warnings=("probably in volts", "Ch32 (counter)", "on the head: 32")
    ),
    "BioSemi": Expected(numbered("A", 1, 32) + numbered("B", 1, 32)),
    "OpenBCI": Expected(numbered("Ch", 1, 8), warnings=("on the head: 8",)),
    "Muse": Expected(load_cap("Muse").names),
    "DSI-24": Expected(DSI.split()),
    "CGX": Expected(SMALL_CAP, {"C3": ("fair", 35), "O2": ("bad", 400)}, ("125 Hz test signal",)),
    "EGI": Expected(
        numbered("E", 1, 32), {"E5": ("bad", 1000), "E10": ("fair", 42)}, ("20 Hz test signal",)
    ),
}
# The number of electrodes, and how many of the EEG ones have no label that gives their place.
RECORDINGS = {
    "imagery/*.edf": (64, 0),
    "reaches/*.fif": (26, 0),
    "ssvep/*/*raw.fif": (8, 0),
    "eyes/*.set": (32, 0),
    "formats/OpenBCI*.txt": (8, 8),
    "formats/Unicorn*.csv": (8, 0),
    "formats/bv_dig_test.vhdr": (66, 0),
    "formats/chtypes_edf.edf": (27, 0),
    "formats/graz*.gdf": (4, 4),
    "formats/muse*": (4, 0),
    "formats/switch_example.xdf": (16, 0),
    "formats/test.bdf": (69, 0),
    "formats/test.vhdr": (26, 0),
    "formats/test_old*.vhdr": (29, 0),
    "formats/test_raw_2021.set": (3, 3),
}


def connect(user, source, fast=False):
    user.engine.send(Connect(str(source)))
    if fast:
        user.engine.send(SetFast(True))
    page = user.window.electrodes_page
    user.wait_for(lambda: user.engine.status.source == str(source), f"for {source}")
    user.wait_for(lambda: page.quality.impedances.text() and page.findings, "for the verdicts")
    return page


def poor(verdicts):
    return {v.name: (v.status, v.impedance_kohm) for v in verdicts if v.status != "good"}


def test_every_stand_in_amplifier_in_the_window_and_in_check(user):
    assert set(STAND_INS) == set(AMPLIFIERS) - {"plain"}
    user.click("Electrodes")
    # All run together, so that each impedance stream must find its own amplifier.
    with contextlib.ExitStack() as stack, ThreadPoolExecutor(1) as beside:
        with ThreadPoolExecutor(3) as starting:
            processes = starting.map(lambda n: stack.enter_context(running(n, unique())), STAND_INS)
            started = dict(zip(STAND_INS, processes, strict=True))
        for name, expected in STAND_INS.items():
            checking = beside.submit(check_electrodes, started[name].source, 2)
            page = connect(user, started[name].source)
            assert set(page.head.markers) == set(page.head.places()) == set(expected.electrodes), (
                name
            )
            shown = user.engine.verdicts.values()
            checked = checking.result().verdicts
            assert [v.name for v in checked] == list(expected.electrodes), name
            assert poor(shown) == poor(checked) == expected.poor, name
            kohm = [[v.impedance_kohm for v in verdicts] for verdicts in (shown, checked)]
            assert kohm[0] == kohm[1]
            assert {value is not None for value in kohm[0]} == {bool(expected.poor)}, name
            texts = [text for _, text in page.attention.entries]
            assert len(texts) == len(expected.warnings) + len(expected.poor), (name, texts)
            assert all(part in text for part, text in zip(expected.warnings, texts, strict=False))
    assert not user.errors


def test_every_kind_of_public_recording(user, data):
    user.click("Electrodes")
    for pattern, (electrodes, unplaced) in RECORDINGS.items():
        files = sorted(data.glob(pattern))
        assert files
        # The recordings of one data set are alike.
        for file in files if pattern.startswith("formats") else files[:1]:
            page = connect(user, file, fast=True)
            channels = user.engine.status.stream.channels
            assert len(page.head.markers) == len(page.head.places()) == electrodes, file
            assert sum(c.type == "eeg" and not position_of(c) for c in channels) == unplaced, file
    assert not user.errors
    for name in ("minimal.xdf", "empty_streams.xdf"):
        user.engine.send(Connect(str(data / "formats" / name)))
        user.wait_for(lambda name=name: any(f"{name} is sampled at" in e for e in user.errors))
