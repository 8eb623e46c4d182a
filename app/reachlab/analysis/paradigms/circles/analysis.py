"""Every figure of a circles session, before any of it is put into words or pictures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reachlab.analysis.kinematics.blocks import Compared
from reachlab.analysis.kinematics.correlation import Correlation
from reachlab.analysis.paradigms.circles.comodulation import Comodulation, comodulation
from reachlab.analysis.paradigms.circles.potentials import (
    following,
    stepped,
    with_quarters_shuffled,
)
from reachlab.analysis.paradigms.circles.reading import Recorded, usable
from reachlab.analysis.paradigms.circles.shuffling import against_shuffles, turns
from reachlab.analysis.paradigms.circles.spectra import FEWEST_RESTS, Contrast, contrast
from reachlab.analysis.sources import Dipole, Head, Image, regional_dipole, sloreta
from reachlab.arrays import Floats
from reachlab.decoders.spoc.filters import BANDS
from reachlab.signals.filters import Band

_MUSCLE_BAND = (45.0, 95.0)
_RATE_FOR_MUSCLES = 125


@dataclass
class Analysis:
    """Each part is worked out when it is first asked for."""

    recorded: Recorded
    seed: int

    def __post_init__(self) -> None:
        self.moves, self.rests = usable(self.recorded.moves), usable(self.recorded.rests)
        self._turns = turns(len(self.moves), self.seed)

    @cached_property
    def spoc(self) -> dict[Band, Comodulation]:
        return {band: comodulation(self.moves, band, self._turns) for band in BANDS}

    @cached_property
    def band(self) -> Band:
        """The one whose power follows the hand best."""
        return max(BANDS, key=lambda band: self.spoc[band].single[0].mean())

    def compare(self, band: Band, level: str = "single") -> Compared:
        """`level` names one of a `Comodulation`'s r. The two directions are averaged."""
        own, eyes = (
            {band: getattr(each, level).mean(axis=1) for band, each in found.items()}
            for found in (self.spoc, self._spoc_of_eyes)
        )
        return self._judge(own[band], own.values()), (
            self._judge(eyes[band], eyes.values()) if eyes else None
        )

    @cached_property
    def muscles(self) -> Correlation | None:
        """SPoC above the brain's rhythms; None if the rate is too low."""
        if min(trial.sfreq for trial in self.moves) < _RATE_FOR_MUSCLES:
            return None
        return self._judge(comodulation(self.moves, _MUSCLE_BAND, self._turns).single.mean(axis=1))

    @cached_property
    def potentials(self) -> Compared:
        eyes = self.recorded.eye_names and self._judge(following(self.moves, self._turns, True))
        return self._judge(following(self.moves, self._turns)), eyes or None

    @cached_property
    def contrast(self) -> Contrast | None:
        enough = len(self.rests) >= FEWEST_RESTS
        return contrast(self.moves, self.rests, self.seed) if enough else None

    @cached_property
    def cycles(self) -> Floats:
        """(n_cycles, n_steps, n_channels) in µV."""
        return stepped(self.moves)

    def dipoles(self, head: Head) -> dict[str, Dipole]:
        """Of the mean cycle, and of two means in which nothing should turn."""
        cycles = {
            "Mean cycle": self.cycles,
            "Quarters shuffled": with_quarters_shuffled(self.cycles, self.seed),
        }
        noise = None
        if self.rests:
            cycles["Rest"] = resting = stepped(self.rests)
            noise = np.cov(np.concatenate(resting).T)
        return {
            name: regional_dipole(head, own.mean(axis=0).T, noise) for name, own in cycles.items()
        }

    def source(self, head: Head) -> Image:
        """Of both directions' patterns in the best band."""
        patterns = self.spoc[self.band].patterns
        return sloreta(head, patterns / np.linalg.norm(patterns, axis=0))

    @cached_property
    def _spoc_of_eyes(self) -> dict[Band, Comodulation]:
        bands: Sequence[Band] = BANDS if self.recorded.eye_names else ()
        return {band: comodulation(self.moves, band, self._turns, eyes=True) for band in bands}

    def _judge(self, r: Floats, family: Iterable[Floats] = ()) -> Correlation:
        return against_shuffles(r, len(self.moves), np.max([r, *family], axis=0))
