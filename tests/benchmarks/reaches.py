"""Decoding real reaches: `calibrate` on two runs and `decode` on the third, against scikit-learn.

The recordings are subject s3 of the Intention-Action Conflict EEG-Hand Kinematics Dataset.
"""

import tempfile
from itertools import product
from pathlib import Path

import mne
import numpy as np
from scipy import signal
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.decoding import write_decoded
from reachlab.storage.formats import open_recording
from tests.conftest import DATA

HAND = ("hand_x", "hand_y", "hand_z")
SFREQ = 100
ALPHAS = np.logspace(1, 5, 5)
# Each is a causal filter, and the delays in samples.
USUAL = [(band, np.arange(0, 51, 5)) for band in (None, 4, (0.1, 4))]
TUNED = [(band, step * np.arange(13)) for band in (None, 4, (0.1, 4)) for step in (5, 10, 20)]


def read(path):
    """The EEG, and the x velocity with NaN at lost tracking and at the joins between trials."""
    raw = mne.io.read_raw_fif(path, verbose="error")
    x = raw.get_data(["hand_x"])[0]
    x[raw.time_as_index(raw.annotations.onset, use_rounding=True)] = np.nan
    return raw.get_data("eeg").T * 1e6, np.gradient(x) * SFREQ


def r_of(predicted, measured):
    tracked = np.isfinite(measured)
    return np.corrcoef(predicted[tracked], measured[tracked])[0, 1]


def rows(run, band, delays):
    eeg, velocity = run
    if band is not None:
        kind, order = ("bandpass", 1) if np.ndim(band) else ("lowpass", 2)
        eeg = signal.sosfilt(signal.butter(order, band, kind, fs=SFREQ, output="sos"), eeg, axis=0)
    samples = np.flatnonzero(np.isfinite(velocity))[::3]
    lagged = eeg[np.maximum(samples[:, None] - delays, 0)]
    return lagged.reshape(len(samples), -1), velocity[samples]


def ridge_r(train, test):
    """For each of `ALPHAS`."""
    features, velocity = (np.concatenate(part) for part in zip(*train, strict=True))
    model = make_pipeline(StandardScaler(), Ridge(ALPHAS))
    model.fit(features, np.tile(velocity[:, None], len(ALPHAS)))
    return np.array([r_of(column, test[1]) for column in model.predict(test[0]).T])


def ridge(runs, settings):
    """Each run's r, with the filter, the delays and the penalty chosen on the other two."""
    tables = [[rows(run, *setting) for run in runs] for setting in settings]
    for held in range(3):
        a, b = (index for index in range(3) if index != held)
        inner = [ridge_r([t[a]], t[b]) + ridge_r([t[b]], t[a]) for t in tables]
        setting, alpha = max(
            product(range(len(tables)), range(len(ALPHAS))), key=lambda at: inner[at[0]][at[1]]
        )
        table = tables[setting]
        yield ridge_r([table[a], table[b]], table[held])[alpha]


def ours(paths, runs, method):
    for held, path in enumerate(paths):
        others = tuple(other for other in paths if other != path)
        decoder, _ = calibrate(CalibrationRequest(others, method, kinematics=HAND))
        with tempfile.TemporaryDirectory() as folder:
            write_decoded(decoder, open_recording(path), Path(folder) / "decoded.csv")
            table = np.genfromtxt(Path(folder) / "decoded.csv", delimiter=",", names=True)
        yield r_of(table["vx"], runs[held][1][np.round(table["time"] * SFREQ).astype(int)])


def main():
    paths = sorted((DATA / "reaches").glob("run-*_raw.fif"))
    if len(paths) != 3:
        print("Skipped: REACHLAB_TEST_DATA has no reaches.")
        return
    runs = [read(path) for path in paths]
    results = {
        "ridge, 0.5 s of the past": ridge(runs, USUAL),
        "ridge, up to 2.4 s": ridge(runs, TUNED),
        **{m: ours(paths, runs, m) for m in ("potentials", "pls-kalman", "adaptive", "bandpower")},
    }
    print(f"{'x velocity, r':<26} mean  by run")
    for name, each in results.items():
        rs = list(each)
        print(f"{name:<26} {np.mean(rs):.3f} {' '.join(f'{r:.3f}' for r in rs)}", flush=True)
    figures = calibrate(CalibrationRequest(tuple(paths), "potentials", kinematics=HAND))[1].figures
    print(
        f"calibrate: {figures['r'][0]:.2f}; shuffled {figures['chance_by_axis'][0]:z.2f}"
        f", 95% under {figures['limit_by_axis'][0]:.2f}; eyes alone {figures['eyes']['r'][0]:.2f}"
    )
