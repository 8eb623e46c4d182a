"""Run a simulated session, open it as MNE objects, calibrate on it, and decode one of its runs."""

from reachlab import api

if __name__ == "__main__":
    folder = api.run("demo", "sim", "study", participant="P01", seed=1, fast=True).folder

    session = api.open_session(folder)
    raw = session.runs[0].raw()
    epochs = session.epochs(0, 2, mode="offline")
    print(f"{len(raw.ch_names)} channels, {len(epochs['out'])} reaches out")

    offline = [run.file for run in session.runs if run.mode == "offline"]
    calibration = api.calibrate(offline, "bandpower")
    calibration.save("bandpower.npz")
    print(f"accuracy {calibration.summary['accuracy']:.0%}")

    decoded = api.decode("bandpower.npz", session.runs[-1].file)
    print(f"{len(decoded.time)} rows of {', '.join(decoded.columns)}")
