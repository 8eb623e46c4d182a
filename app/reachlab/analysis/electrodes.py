"""Which electrodes a calibration can use, and how the montage makes channels of them."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reachlab.analysis.eyes import learn_correction
from reachlab.analysis.labelling import LabelledRun
from reachlab.decoders.base import Decoder
from reachlab.decoders.registry import trainer_class
from reachlab.errors import InputError, name_some
from reachlab.signals.dropouts import MarkDead
from reachlab.signals.setup.derivation import Cleaning, Derivation, derive
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import AmplifierSetup, Montage
from reachlab.signals.stream import VOLTAGE_TYPES
from reachlab.signals.ticks import TICK_RATE

_FEWEST_CHANNELS = 2


class Electrodes:
    """Those that every run has. One that is dead through most of a run counts as excluded."""

    def __init__(
        self,
        runs: Sequence[LabelledRun],
        montage: Montage,
        excluded: Sequence[str],
        eye_runs: Sequence[Path] = (),
        setup: AmplifierSetup | None = None,
    ) -> None:
        """With `eye_runs`, which `setup` names and scales, every derivation corrects for eyes."""
        self._runs, self.warnings = runs, list[str]()
        infos = [run.recording.info for run in runs]
        shared = [n for n in infos[0].names if all(n in info.names for info in infos)]
        self.info = infos[0].pick([n for n in infos[0].names_of(*VOLTAGE_TYPES) if n in shared])
        self._check_enough(self.info.names_of("eeg"))
        everywhere = dict.fromkeys(name for info in infos for name in info.names_of("eeg"))
        if lacking := [name for name in everywhere if name not in shared]:
            self.warnings.append(f"Left out, as not every recording has it: {name_some(lacking)}.")
        self._linked = montage.linked if montage.scheme == "linked" else ()
        dead, self._constant = self._survey()
        known = {*montage.excluded, *montage.interpolated, montage.reference}
        known |= {*self._constant} & {*self._linked}
        named = [self._find(name, everywhere=False) for name in excluded]
        if news := [name for name in dead if name not in (*known, *named)]:
            self.warnings.append(
                f"Left out for being flat or missing through most of a run: {name_some(news)}."
            )
        kept = {*montage.interpolated, *({*self._constant} & {*self._linked})}
        dropped = (*montage.excluded, *named, *(name for name in dead if name not in kept))
        self._montage = replace(montage, excluded=dropped)
        self.eyes = None
        if eye_runs:
            cap = self.info.pick([*self.measured("eeg"), *self.measured("eog")])
            self.eyes = learn_correction(eye_runs, cap.channels, setup)
            self.warnings += self.eyes.warnings

    def measured(self, kind: str) -> list[str]:
        """The electrodes of this type whose own signal is good."""
        bad = {*self._montage.excluded, *self._montage.interpolated, *self._constant}
        return [name for name in self.info.names_of(kind) if name not in bad]

    def choose(self, method: str, named: Sequence[str]) -> tuple[str, ...]:
        """The channels to decode from: those `named`, or else the method's own choice."""
        wanted = [self._find(name) for name in named] or self.info.names_of("eeg")
        usable = [name for name in dict.fromkeys(wanted) if self._decodable(name)]
        self._check_enough(usable)
        if named:
            return tuple(usable)
        return trainer_class(method).default_channels(self.info.pick(usable))

    def derivation(
        self, channels: Sequence[str], cleaning: Cleaning | None = None
    ) -> Derivation | None:
        """`cleaning`, such as ICA's, follows the eye correction."""
        cleanings: list[Cleaning] = [(self.eyes.electrodes, self.eyes.matrix)] if self.eyes else []
        cleanings += [cleaning] if cleaning else []
        return derive(self._montage, self.info.channels, channels, self._constant, cleanings)

    def cannot_serve(self, decoder: Decoder) -> str:
        """Why this decoder's channels cannot be made as they were; empty if they can."""
        if decoder.scheme != self._montage.scheme:
            return f"the earlier decoder has the {decoder.scheme} reference"
        lost = [name for name in decoder.channels if not self._decodable(name)]
        return f"the earlier decoder needs {name_some(lost)}" if lost else ""

    def _decodable(self, name: str) -> bool:
        return name in self.info.names and name not in (*self._montage.excluded, *self._linked)

    def _find(self, typed: str, everywhere: bool = True) -> str:
        recordings = [run.recording for run in self._runs]
        name = typed if typed in recordings[0].info.names else standard_name(typed)
        lacking = [r for r in recordings if name not in r.info.names_of(*VOLTAGE_TYPES)]
        if lacking and (everywhere or len(lacking) == len(recordings)):
            known = name_some(lacking[0].info.names_of(*VOLTAGE_TYPES), 32)
            raise InputError(
                f"{lacking[0].path.name} has no electrode {typed}. Choose among {known}."
            )
        return name

    def _check_enough(self, usable: Sequence[str]) -> None:
        if len(usable) < _FEWEST_CHANNELS:
            raise InputError(
                f"The recordings share {len(usable)} usable EEG channels, and a decoder needs at "
                f"least {_FEWEST_CHANNELS}. Use recordings from one cap, or exclude fewer."
            )

    def _survey(self) -> tuple[list[str], list[str]]:
        """The electrodes that are dead through most of some run, and those that never move."""
        names = np.array(self.info.names)
        dead, constant, seen = [], np.ones(len(names), bool), dict[bytes, str]()
        for run in self._runs:
            probed, file = run.at_ticks(self.info.names), run.recording.path.name
            dead.append(np.isnan(MarkDead(len(names), TICK_RATE)(probed)).mean(axis=0) > 0.5)
            constant &= (probed == probed[0]).all(axis=0)
            digest = hashlib.sha256(probed.tobytes()).digest()
            if digest in seen and not dead[-1].all():
                raise InputError(
                    f"The EEG of {seen[digest]} is given twice, the second time as {file}, so the "
                    "decoder would be tested on what it has learnt. Give each recording once."
                )
            seen[digest] = file
        # A run in which most electrodes fail says nothing about any one of them.
        working = (~np.array(dead)).sum(axis=1)
        failed = (working < working.max() / 2) | (working < _FEWEST_CHANNELS)
        if failed.any():
            files = name_some(self._runs[i].recording.path.name for i in np.flatnonzero(failed))
            problem = f"The EEG is mostly flat or missing in {files}."
            if failed.all():
                raise InputError(f"{problem} Check the amplifier and the reference electrode.")
            self.warnings.append(f"{problem} Leave it out, or record it again.")
        return names[np.array(dead)[~failed].any(axis=0)].tolist(), names[constant].tolist()
