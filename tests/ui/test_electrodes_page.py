"""From an amplifier without labels to a first run, as docs/first-run.md tells it."""

import json

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reachlab.signals.setup.montage import Montage
from reachlab.storage.formats import open_recording
from reachlab.storage.montage_file import load_setup
from tests.amplifiers.standins import running, unique
from tests.amplifiers.test_check import record
from tests.ui.test_electrodes_sources import connect


def enter(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def click_place(head, name):
    QTest.mouseClick(head, Qt.MouseButton.LeftButton, pos=head.places()[name][0].toPoint())


def settled(user):
    """The engine's own status, once it has taken in every edit."""
    editor = user.window.electrodes_page.editor

    def agrees():
        status = user.engine.status
        return (status.stream.channels, status.montage) == (
            editor.setup.channels,
            editor.setup.montage,
        )

    user.wait_for(agrees, "for the engine")
    return user.engine.status


def test_a_new_lab_s_first_run(user, tmp_path):
    page, engine = user.window.electrodes_page, user.engine
    form, table = page.montage.form, page.montage.channels
    user.create_participant("P01")
    user.click("Next: Electrodes")
    with running("eego", unique()) as amplifier:
        streams, name = page.source.streams, amplifier.source.removeprefix("lsl:")
        (item,) = user.wait_for(lambda: streams.findItems(name, Qt.MatchFlag.MatchStartsWith))
        assert "33 channels at 500 Hz" in item.text()
        streams.setCurrentItem(item)
        user.click("Connect")
        user.wait_for(
            lambda: any("probably in volts" in text for _, text in page.attention.entries)
        )

        user.click("Montage")
        user.click("Apply")
        user.choose(form.unit, "V")
        enter(table.name, "VEOG")
        click_place(page.montage.head, "AF3")
        user.choose(form.scheme, "Linked")
        enter(form.delay, "12,5")
        user.click("Quality")
        user.choose(page.quality.remedy, "Click to interpolate")
        user.click_electrode("C3")
        status = settled(user)
        assert status.stream.names[:3] == ("VEOG", "AF3", "Fp2")
        assert status.stream.names_of("eog") == ("VEOG",)
        montage = Montage("linked", ("M1", "M2"), (), ("C3",), "", "CPz", "AFz", 12.5)
        assert status.montage == montage
        user.wait_for(lambda: [kind for kind, _ in page.attention.entries] == ["interpolated"])

        user.click("Montage")
        user.click("Save…")
        user.pick_path(tmp_path / "cap.json")
        user.wait_for((tmp_path / "cap.json").exists)
        assert load_setup(tmp_path / "cap.json").montage == montage

        user.click("Quality")
        user.click("Reconnect")
        user.wait_for(lambda: not engine.status.montage.interpolated, "for a new sitting")
        assert engine.status.stream.channels == status.stream.channels
        assert engine.status.montage.linked == ("M1", "M2")

        user.click("Montage")
        user.click("Reset")
        user.wait_for(lambda: engine.status.stream.names[0] == "Ch0")
        user.click("Load…")
        user.pick_path(tmp_path / "cap.json")
        user.wait_for(lambda: engine.status.montage == montage)
        assert not user.unexplained()

        user.begin("demo")
        user.click("Start run")
        saved = user.session.folder / "session.json"
        run = user.wait_for(lambda: json.loads(saved.read_text("utf-8"))["runs"])[0]
        stored = json.loads(saved.read_text("utf-8"))["montage"]
        assert (run["mode"], stored["channels"][1]["name"]) == ("offline", "AF3")
        assert "fixed during a session" in form.cap.toolTip()
        assert not user.errors
    user.wait_for(lambda: not page.head.markers.keys() - {"C3"}, "for the map to lose its green")


def test_an_electrode_file_and_mistakes(user, data):
    user.click("Electrodes")
    page = connect(user, data / "formats" / "graz-left-right.gdf")
    form, table = page.montage.form, page.montage.channels
    user.click("Montage")
    user.choose(form.scheme, "Small Laplacian")
    assert "needs the position" in user.notices[-1].text
    assert form.scheme.currentText() == "Average"
    enter(table.name, "c3, Cz, C4, <b>Pz")
    assert settled(user).stream.names == ("C3", "Cz", "C4", "<b>Pz")
    for typed in ("0,02235", "-1"):
        enter(form.gain, typed)
        assert {channel.to_uv for channel in settled(user).stream.channels} == {0.02235}
    user.click("From a file…")
    user.pick_path(data / "formats" / "standard_1020.elc")
    stream = settled(user).stream
    assert [channel.position is not None for channel in stream.channels] == [True] * 3 + [False]
    user.click("Load…")
    user.pick_path(data / "formats" / "standard_1020.elc")
    assert "is not a Reachlab montage" in user.errors[-1]


def test_the_spectrum_and_the_alpha_check_on_real_eeg(user, data, tmp_path):
    names = ("Cz", "Pz", "O1", "Oz", "O2")
    opened, closed = (
        open_recording(data / "imagery" / f"S001R0{n}.edf").read(names) for n in (1, 2)
    )
    user.click("Electrodes")
    user.click("Spectrum")
    view = user.window.electrodes_page.spectrum.content
    # The first verdicts take 4 s, and each half of the check 12 s.
    file = record(tmp_path / "eyes_raw.fif", names, 160, np.vstack([opened[: 18 * 160], closed]))
    connect(user, file, fast=True)
    user.click("Eyes open")
    user.wait_for(lambda: "press Eyes closed" in view.verdict.text())
    user.click("Eyes closed")
    user.wait_for(lambda: "assed" in view.verdict.text())
    assert view.verdict.text().startswith("Passed. Closing the eyes made alpha")

    def peak_hz():
        freqs, level = view.median.getData()
        return freqs is not None and len(freqs) and freqs[freqs > 6][level[freqs > 6].argmax()]

    user.wait_for(lambda: 9 <= peak_hz() <= 11, "for alpha in the live spectrum")
