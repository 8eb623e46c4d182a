"""The simulated head: electrodes on a layered sphere, and dipoles in the cortex beneath them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from reachlab.arrays import Floats
from reachlab.tasks.paths import unit

_RADIUS = 0.09
_N_SITES = 500

# Each cap is the one before it and these.
_ADDED = {
    8: "FC3 FC4 C3 Cz C4 CP3 CP4 Pz",
    16: "Fz FCz C5 C1 C2 C6 CPz Oz",
    32: "Fp1 Fp2 F3 F4 FC5 FC1 FC2 FC6 T7 T8 CP5 CP1 CP2 CP6 P3 P4",
    64: "Fpz AF7 AF3 AFz AF4 AF8 F7 F5 F1 F2 F6 F8 FT7 FT8 TP7 TP8 P9 P7 P5 P1 P2 P6 P8 P10 PO7 "
    "PO3 POz PO4 PO8 O1 O2 Iz",
    128: " ".join(
        f"{row}{column}h"
        for row in ("AFF", "FFC", "FCC", "CCP", "CPP", "PPO")
        for column in range(1, 7)
    )
    + " FFT7h FFT8h FTT7h FTT8h TTP7h TTP8h TPP7h TPP8h FFT9h FFT10h FTT9h FTT10h TPP9h TPP10h "
    "PPO9h PPO10h POO1 POO2 POO9h POO10h OI1h OI2h AFp1 AFp2 F9 F10 TP9 TP10",
}


@dataclass(frozen=True)
class Head:
    names: tuple[str, ...]
    electrodes: Floats
    """(n_channels, 3) unit vectors: x right, y nose, z up."""
    sites: Floats
    """(n_sites, 3) unit vectors towards the places where a dipole can lie."""
    lead_field: Floats
    """(n_channels, n_sites, 3), against the left ear."""
    positions: Floats
    """(n_sites, 3) in metres from the sphere's centre."""

    def source_near(self, direction: Floats) -> tuple[Floats, Floats]:
        """The position of the site in this direction, and its three dipoles' (n_channels, 3)."""
        site = int(np.argmax(self.sites @ unit(direction)))
        return self.positions[site], self.lead_field[:, site]

    def dipoles_near(
        self, direction: Floats, spread: float, count: int, rng: np.random.Generator
    ) -> Floats:
        """The scalp patterns (n_channels, count) of random dipoles about `spread` radians away."""
        odds = np.exp((self.sites @ unit(direction) - 1) / spread**2)
        sites = rng.choice(len(odds), count, p=odds / odds.sum())
        # Cortex is folded, so a dipole points outwards only on average.
        moments = unit(self.sites[sites] + rng.normal(0, 0.7, (count, 3)))
        return np.einsum("csi,si->cs", self.lead_field[:, sites], moments)

    def patch_near(self, direction: Floats, spread: float) -> Floats:
        """The pattern (n_channels,) of a source outside the skull, such as an eye or a muscle."""
        return np.exp((self.electrodes @ unit(direction) - 1) / spread**2)


@cache
def make_head(n_channels: int) -> Head:
    import mne

    names = " ".join(added for size, added in _ADDED.items() if size <= n_channels).split()
    known = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    names.sort(key=list(known).index)
    electrodes = unit(np.array([*(known[name] for name in names), [-1.0, 0.0, -0.45]]))
    rng = np.random.default_rng(0)
    sites = unit(rng.normal(size=(_N_SITES, 3)))
    sites[:, 2] = np.abs(sites[:, 2])
    depths = rng.uniform(0.6, 0.8, (_N_SITES, 1)) * _RADIUS
    with mne.use_log_level("error"):
        info = mne.create_info([*names, "ear"], 100.0, "eeg")
        places = dict(zip(info.ch_names, electrodes * _RADIUS, strict=True))
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), _RADIUS)
        space = mne.setup_volume_source_space(pos={"rr": sites * depths, "nn": sites})
        gain = mne.make_forward_solution(info, None, space, sphere, meg=False)["sol"]["data"]
    lead_field = (gain[:-1] - gain[-1]).reshape(len(names), _N_SITES, 3).astype(float)
    # A typical dipole of strength 1 gives about 1 µV at the electrode above it, whatever the cap.
    return Head(tuple(names), electrodes[:-1], sites, lead_field / 250.0, sites * depths)
