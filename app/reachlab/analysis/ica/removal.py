"""ICA in a calibration: what it proposes to remove, and what the experimenter has confirmed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.ica.components import Components, decompose
from reachlab.analysis.ica.pictures import component_pictures
from reachlab.analysis.labelling import LabelledRun
from reachlab.analysis.pages.blocks import Picture
from reachlab.analysis.results import Choice, Option
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder
from reachlab.errors import InputError
from reachlab.signals.dropouts import plausible
from reachlab.signals.setup.derivation import Cleaning, derive
from reachlab.signals.setup.montage import Montage

KEY = "ica"

_LOOKS = {"eyes": "Looks like the eyes", "muscle": "Looks like a muscle", "": "Not suspected"}
_HELP = (
    "Ticked components are removed. Each shows its scalp map, its spectrum and a few seconds. Eyes "
    "are frontal and slow, with blinks or steps. Muscles lie at the rim, and their spectrum does "
    "not fall. Keep what has a peak near 10 or 20 Hz."
)


@dataclass(frozen=True)
class Removal:
    components: Components
    removed: tuple[int, ...]

    @property
    def cleaning(self) -> Cleaning:
        """For `Electrodes.derivation`."""
        names = [channel.name for channel in self.components.channels]
        return names, self.components.cleaning(self.removed)

    @property
    def sentence(self) -> str:
        share = self.components.shares[list(self.removed)].sum()
        return (
            f"ICA removed {len(self.removed)} of {len(self.components.shares)} components, with "
            f"{share:.0%} of the variance from 1 to 40 Hz."
        )

    def choice(self, pictures: bool = True) -> Choice:
        components = self.components
        drawn = [Picture("", png, "") for png in component_pictures(components)] if pictures else []
        described = zip_longest(components.suspected, components.shares, drawn)
        options = tuple(
            Option(_label(i), f"{_LOOKS[kind]}; {share:.1%} of the variance", picture)
            for i, (kind, share, picture) in enumerate(described)
        )
        return Choice(KEY, "Components to remove", _HELP, options, tuple(map(_label, self.removed)))

    def noted_in(self, decoder: Decoder) -> Decoder:
        """So that a review can clean the EEG as the experimenter chose; see `noted_removal`."""
        names, matrix = self.cleaning
        return replace(
            decoder,
            parameters=decoder.parameters | {KEY: {"electrodes": names, "sentence": self.sentence}},
            arrays=decoder.arrays | {KEY: matrix},
        )


def find_removal(
    runs: Sequence[LabelledRun],
    electrodes: Electrodes,
    seed: int,
    choices: Mapping[str, Sequence[str]],
) -> Removal:
    """Over the good EEG and EOG electrodes, after any eye correction. It sees no label.

    Without an answer among `choices`, the proposed components are removed.
    """
    channels = electrodes.info.pick([*electrodes.measured("eeg"), *electrodes.measured("eog")])
    # Runs can differ in rate, and one rate's are enough to learn a matrix from.
    sfreq = runs[-1].recording.info.sfreq
    alike = [run for run in runs if run.recording.info.sfreq == sfreq]
    stretches = (_corrected(run, electrodes, channels.names) for run in alike)
    components = decompose(stretches, sfreq, channels.channels, seed)
    if KEY not in choices:
        return Removal(components, components.proposed)
    labels = [_label(index) for index in range(len(components.shares))]
    if unknown := [label for label in choices[KEY] if label not in labels]:
        raise InputError(
            f"ICA found no component '{unknown[0]}'. Choose among {labels[0]} to {labels[-1]}."
        )
    if set(choices[KEY]) == set(labels):
        raise InputError("Every component is to be removed, which leaves no EEG. Keep some.")
    return Removal(components, tuple(sorted(set(map(labels.index, choices[KEY])))))


def noted_removal(decoder: Decoder) -> tuple[Cleaning, str] | None:
    """The cleaning that a decoder was calibrated with, and a sentence on it."""
    if KEY not in decoder.arrays:
        return None
    noted = decoder.parameters[KEY]
    return (noted["electrodes"], decoder.arrays[KEY]), noted["sentence"]


def _label(index: int) -> str:
    return f"IC{index + 1}"


def _corrected(run: LabelledRun, electrodes: Electrodes, names: Sequence[str]) -> Floats:
    eyes = [(electrodes.eyes.electrodes, electrodes.eyes.matrix)] if electrodes.eyes else []
    derivation = derive(Montage(), electrodes.info.channels, names, cleanings=eyes)
    pieces = run.pieces(derivation.electrodes if derivation else names)
    eeg = np.concatenate([piece for _, piece in pieces])
    return plausible(eeg) @ derivation.matrix.T if derivation else eeg
