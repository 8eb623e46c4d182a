"""A forward solution as a user would bring it, of the simulator's head and cap."""

import mne

from reachlab.sources.simulator.head import make_head


def write_forward(folder):
    head = make_head(32)
    with mne.use_log_level("error"):
        info = mne.create_info([name.upper() for name in head.names[::-1]], 100, "eeg")
        places = dict(zip(info.ch_names, 0.09 * head.electrodes[::-1], strict=True))
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        space = mne.setup_volume_source_space(pos={"rr": head.positions, "nn": head.sites})
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), 0.09)
        mne.make_forward_solution(info, None, space, sphere).save(folder / "own-fwd.fif")
    return folder / "own-fwd.fif"
