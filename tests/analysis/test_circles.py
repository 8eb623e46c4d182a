import shutil
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from reachlab.analysis.paradigms.circles.analysis import Analysis
from reachlab.analysis.paradigms.circles.reading import read_trials
from reachlab.analysis.paradigms.circles.review import across, doubts, review
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.sources import head_model
from reachlab.decoders.registry import start_stream
from reachlab.signals.ticks import tick_samples
from reachlab.storage.decoder_file import load_decoder
from tests.analysis.own_head import write_forward
from tests.analysis.simulated_sessions import SHORT, millimetres, offline, planted, simulate


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    study = tmp_path_factory.mktemp("circles")
    own = f'head_model = "{write_forward(study).name}"\n'
    (study / "own.toml").write_text(own + SHORT.read_text())
    return simulate(study, study / "own.toml", "difficulty=0")


@pytest.fixture(scope="module")
def nothing(tmp_path_factory):
    """The trials of a session with nothing planted, and without ICA."""
    study = tmp_path_factory.mktemp("none")
    session = simulate(study, offline(study, 3, "ica = false"), "difficulty=1,rate=125")
    return read_trials(session, silent)


def test_the_planted_band_side_and_source_are_found(session):
    analysis = Analysis(read_trials(session, silent), 0)
    assert analysis.band in [(10, 13), (20, 24)]
    assert analysis.compare((20, 24))[0].above_chance
    head = head_model(analysis.recorded.channels)
    assert millimetres(analysis.source(head).place, planted()["beta"]) < 15
    dipoles = analysis.dipoles(head)
    slow = [source for name, source in planted().items() if name.endswith("potentials")]
    assert min(millimetres(dipoles["Mean cycle"].place, source) for source in slow) < 20
    assert dipoles["Mean cycle"].explained > dipoles["Rest"].explained
    channel, band = analysis.contrast.deepest
    assert analysis.contrast.bands[band] in [(10, 13), (20, 24), (24, 30)]
    assert head.electrodes[channel, 0] < 0


def test_the_review_says_so_with_the_calibrations_components_and_the_users_head(session):
    found = review(session, silent)
    assert "from a left" in found.sentence and not found.concerns
    assert [finding.above_chance for finding in found.findings[:2]] == [True, True]
    assert found.run_figures[4]["velocity_r"] > 0.1 and found.checked == ("eyes", "muscles")
    assert "own-fwd.fif" in found.sections[0].blocks[-1].caption
    (kept,) = (section for section in found.sections if section.title == "Cycles")
    assert any("accepted calibration" in getattr(block, "text", "") for block in kept.blocks)


def test_sessions_have_a_grand_average(session):
    result = SimpleNamespace(folder=session.folder, findings=("some",), simulated=True)
    assert across([result], silent) == []
    (section,) = across([result, result], silent)
    assert section.blocks[0].text.startswith("2 sessions of the right arm, clockwise")
    assert [block.kind for block in section.blocks[1:]] == ["picture"] * 3


def test_nothing_is_found_in_nothing_though_the_published_figure_is_high(nothing):
    analysis = Analysis(nothing, 0)
    assert not analysis.compare(analysis.band)[0].above_chance
    assert not analysis.potentials[0].above_chance and analysis.contrast.p.min() > 0.05
    fitted, _ = analysis.compare((20, 24), "fitted")
    assert fitted.overall > 0.7 and fitted.chance > 0.7 and not fitted.above_chance


def test_eyes_and_muscles_that_follow_the_hand_are_named(nothing):
    rng = np.random.default_rng(0)

    def spoilt(trial):
        quarters = np.arange(len(trial.marks))[:, None] * 4 + np.arange(5)
        samples = np.arange(len(trial.eeg))
        wave = np.cos(np.pi / 2 * np.interp(samples, trial.marks.ravel(), quarters.ravel()))[
            :, None
        ]
        muscle = 5 * (1 + wave) * rng.normal(size=wave.shape)
        eeg = trial.eeg + 8 * wave * np.eye(32)[0] + muscle * np.eye(32)[20]
        return replace(trial, eeg=eeg, eyes=trial.eyes + 40 * wave)

    said = " ".join(doubts(Analysis(replace(nothing, moves=[*map(spoilt, nothing.moves)]), 0)))
    assert "the eye channels" in said and "the muscle band" in said


@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        ("direction", "went round the other way"),
        ("files", "No run without feedback has a whole trial"),
    ],
)
def test_a_session_that_gives_no_cycles_says_why(session, tmp_path, spoil, told):
    folder = shutil.copytree(session.folder, tmp_path / "sub-P1" / "ses-01")
    if spoil == "files":
        for path in folder.glob("*offline.xdf"):
            path.write_bytes(b"XDF:")
    else:
        text = (folder / "protocol.toml").read_text()
        turned = text.replace("[circles]", '[circles]\ndirection = "anticlockwise"')
        (folder / "protocol.toml").write_text(turned)
    found = review(StoredSession(folder), silent)
    assert not found.findings and told in " ".join([found.sentence, *found.concerns])


def test_the_decoder_gives_the_same_for_any_chunks_and_holds_while_an_electrode_is_lost(session):
    decoder = load_decoder(session.folder / session.record.last_decoder.file)
    eeg = np.random.default_rng(0).normal(0, 10, (2000, len(decoder.channels)))
    eeg[1000:1200, 3] = np.nan

    def decode(edges):
        stream = start_stream(decoder, 250)
        return np.concatenate(
            [
                stream.process(eeg[a:b], tick_samples(a, b, 250) - a).velocity
                for a, b in pairwise([0, *edges, 2000])
            ]
        )

    whole = decode([])
    assert np.allclose(whole, decode([1, 2, 2, 9, 700, 1100, 1999]))
    assert not whole[170:190].any() and whole[260:].any(axis=-1).all()
