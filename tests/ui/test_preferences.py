"""The first start, the themes, and what the next start remembers."""

import subprocess
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pytest

from reachlab.preferences import Preferences
from reachlab.protocols.methods import added_methods
from reachlab.ui.app import create_application, open_window
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.opening.recordings import Recordings
from reachlab.ui.opening.trials import TrialsCard
from reachlab.ui.protocol.choice import ProtocolCard
from reachlab.ui.theme import read_theme
from tests.ui.experimenter import pause, pixels

GROUND_AND_INKS = {
    "surface": "text muted accent offline assisted direct trace target displayed good",
    "page": "text muted",
    "accent": "on_accent",
    "good": "on_accent",
    "bad": "on_accent",
    "fair": "on_fair",
    "accent_soft": "text accent",
    "good_soft": "good",
    "fair_soft": "text fair_text",
    "bad_soft": "text bad",
    "simulated_soft": "simulated",
    "rail_selected": "rail_text rail_muted",
}


def luminance(code):
    values = np.array(list(bytes.fromhex(code[1:]))) / 255
    linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    return linear @ (0.2126, 0.7152, 0.0722)


@pytest.mark.parametrize("name", ["light", "dark"])
def test_a_theme_has_every_colour_and_wcags_contrast_for_text(name):
    theme = read_theme(name)
    assert theme.keys() == read_theme("light").keys()
    for ground, inks in GROUND_AND_INKS.items():
        for ink in inks.split():
            low, high = sorted(luminance(theme[token]) + 0.05 for token in (ground, ink))
            assert high / low >= 4.5, (ink, ground)


def test_the_first_start_offers_the_demo_and_the_next_is_as_it_was_left(user):
    window = user.window
    user.click("Run the demo")
    user.wait_for(lambda: user.session and user.session.run_elapsed > 2, "for the demo")
    assert user.session.automatic and window.rail.simulated.isVisible()
    user.click("Pause")
    user.click("All channels")
    plots = window.run_page.plots.content
    user.choose(plots.eeg.scale, "200 µV per row")
    user.choose_from_menu("Dark theme")
    pause(0.1)
    for plot in (plots.eeg, plots.paths):
        brightness = pixels(plot).mean(axis=2)
        assert np.median(brightness) < 50 and (brightness > 120).mean() > 0.002
    window.resize(1400, 800)
    pause(0.1)
    window.close_without_asking()

    create_application()
    again = open_window()
    try:
        assert again.size().toTuple() == (1400, 800)
        assert np.median(pixels(again)) < 50
        eeg = again.run_page.plots.content.eeg
        assert eeg.all_channels.isChecked() and eeg.scale.currentData() == 200
        assert not user.find("Run the demo", again)
    finally:
        again.close_without_asking()
        again.deleteLater()


def test_the_protocol_is_remembered_while_it_can_be_read(qtbot, tmp_path):
    Preferences(protocol="pursuit").save()
    assert Setup().protocol.task == "pursuit"
    Preferences(protocol=str(tmp_path / "gone.toml")).save()
    assert Setup().protocol_name == "two-arms"


def test_the_methods_on_offer_fit_the_protocol_and_include_a_labs_own(themed, qtbot, monkeypatch):
    monkeypatch.setitem(added_methods(), "lab", EntryPoint("lab", "lab", "reachlab.decoders"))
    setup = Setup()
    card, trials = ProtocolCard(EngineClient(setup), setup), TrialsCard(Recordings(setup))
    for widget in (card, trials):
        qtbot.addWidget(widget)
    card.show()

    def offered(choice):
        return set(map(choice.itemData, range(choice.count())))

    assert {"lab", "fbcsp"} < offered(card.methods) and "cca" not in offered(card.methods)
    setup.choose_method("lab")
    setup.choose_protocol("ssvep")
    assert offered(card.methods) == {None, "fbcca", "cca", "cca-standard"}
    assert setup.begin_command().method is None

    for method, takes_hand in {"lab": True, "spoc": True, "erd": False}.items():
        trials.method.setCurrentIndex(trials.method.findData(method))
        assert (trials.method.currentData(), trials.hand.isEnabled()) == (method, takes_hand)


def test_the_chosen_size_scales_this_process_and_not_the_participants():
    Preferences(zoom=1.5).save()
    code = (
        "import os; from reachlab.ui.app import create_application as create; "
        "print(create().devicePixelRatio(), os.environ.get('QT_SCALE_FACTOR'))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"1.5", b"None"]
