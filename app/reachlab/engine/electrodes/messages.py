"""What the window and the engine say to each other about the electrodes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from reachlab.engine.clients.commands import Command
from reachlab.signals.quality.spectrum import AlphaCheck, Spectrum
from reachlab.signals.quality.verdicts import DEFAULT_LIMITS, ImpedanceLimits, Verdict
from reachlab.signals.setup.montage import AmplifierSetup

Eyes = Literal["open", "closed"]

NO_IMPEDANCES = "The source gives no impedances. The verdicts are from the signal alone."


class ElectrodeCommand(Command):
    """It is about the connected source, and is refused without one."""


@dataclass(frozen=True)
class SetUp(ElectrodeCommand):
    """Use this setup, and remember it for the amplifier. None goes back to what the source says.

    In a session the channels and the delay are fixed; the rest counts from the next calibration.
    """

    setup: AmplifierSetup | None


@dataclass(frozen=True)
class SaveMontage(ElectrodeCommand):
    path: Path


@dataclass(frozen=True)
class SetLimits(ElectrodeCommand):
    """Those of the protocol that is chosen. A session goes by its own protocol's."""

    limits: ImpedanceLimits


@dataclass(frozen=True)
class WatchSpectrum(ElectrodeCommand):
    """The spectrum is computed only while someone looks at it."""

    wanted: bool


@dataclass(frozen=True)
class RecordAlpha(ElectrodeCommand):
    """Take the next seconds as one half of the alpha check."""

    eyes: Eyes


@dataclass(frozen=True)
class Quality:
    verdicts: tuple[Verdict, ...]


@dataclass(frozen=True)
class Findings:
    """What else is found each time that the electrodes are judged."""

    warnings: tuple[str, ...] = ()
    test_signal: str = ""
    """A warning for as long as measuring impedance disturbs the EEG."""
    impedances: str = ""
    """Where they come from; empty if there are none."""
    limits: ImpedanceLimits = DEFAULT_LIMITS
    spectrum: Spectrum | None = None
    """Of the EEG channels, in their order."""


@dataclass(frozen=True)
class AlphaState:
    recording: Eyes | None = None
    seconds_left: int = 0
    recorded: tuple[Eyes, ...] = ()
    result: AlphaCheck | None = None
    spectra: tuple[Spectrum, ...] = ()
    """With a result: at its electrodes, with the eyes open and then closed."""
