import numpy as np
import pytest

from reachlab.errors import InputError
from reachlab.signals.quality.spectrum import alpha_check, welch
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import StreamInfo
from tests.signals.planting import made_up_eeg

INFO, OPEN = made_up_eeg(seconds=20)
NO_ALPHA = made_up_eeg(seconds=20, seed=1)[1]
CLOSED = NO_ALPHA + 15 * np.sin(2 * np.pi * 11 * np.arange(len(OPEN)) / INFO.sfreq)[:, None]


def test_the_spectrum_is_scipys():
    from scipy import signal

    spectrum = welch(OPEN + 30_000, 250, highest_hz=125)
    freqs, power = signal.welch(OPEN, 250, nperseg=500, detrend="linear", axis=0)
    np.testing.assert_allclose(spectrum.freqs, freqs)
    np.testing.assert_allclose(spectrum.power, power, rtol=1e-5)


def test_gaps_and_short_input_give_a_finite_spectrum():
    samples = OPEN.copy()
    samples[:, 0], samples[700, 1] = np.nan, np.inf
    power = welch(samples, 250).power
    assert not power[:, 0].any()
    assert power[:, 1].sum() == pytest.approx(welch(OPEN, 250).power[:, 1].sum(), rel=0.15)
    assert welch(OPEN[:100], 250).power.shape == (33, 32)
    assert welch(OPEN[:0], 250).power.shape == (0, 32)


def test_alpha_that_rises_passes_at_the_back_of_the_head():
    closed = CLOSED.copy()
    closed[:, INFO.indices(["O1"])] = 0
    check = alpha_check(INFO, OPEN, closed, excluded=("O2",))
    assert check.passed
    assert check.peak_hz == 11
    assert {"Oz", "PO3", "PO4"} <= set(check.channels)
    assert not {"O1", "O2", "Fz"} & set(check.channels)


@pytest.mark.parametrize(
    ("eyes_open", "eyes_closed", "words"),
    [
        (OPEN, 3 * NO_ALPHA, "No alpha peak"),
        (CLOSED, CLOSED, "hardly changed"),
        (2 * CLOSED, CLOSED, "weaker with the eyes closed"),
    ],
)
def test_what_does_not_pass_says_why(eyes_open, eyes_closed, words):
    check = alpha_check(INFO, eyes_open, eyes_closed)
    assert not check.passed
    assert words in check.sentence


def test_without_positions_all_electrodes_are_used():
    info = StreamInfo("unlabelled", 250, describe_channels([""] * 32))
    assert alpha_check(info, OPEN, CLOSED).channels == info.names


def test_too_little_or_no_signal_is_refused():
    with pytest.raises(InputError, match=r"only 1\.0 s"):
        alpha_check(INFO, OPEN[:250], CLOSED)
    with pytest.raises(InputError, match="No EEG electrode has a signal"):
        alpha_check(INFO, 0 * OPEN, CLOSED)


def test_real_eyes_open_and_closed(data):
    import mne

    raws = [mne.io.read_raw(data / "imagery" / f"S001R0{n}.edf", verbose="error") for n in (1, 2)]
    opened, closed = (raw.get_data().T * 1e6 for raw in raws)
    info = StreamInfo("S001", 160, describe_channels(raws[0].ch_names))
    check = alpha_check(info, opened, closed)
    assert check.passed
    assert check.ratio > 5
    assert check.peak_hz == pytest.approx(10, abs=0.5)
    assert not alpha_check(info, opened[:4800], opened[4800:]).passed
    assert not alpha_check(info, closed, opened).passed
