"""The decoder that a flicker session has before any calibration."""

from collections.abc import Sequence

from reachlab.decoders.base import Decoder
from reachlab.decoders.cca.trainer import CcaTrainer
from reachlab.decoders.registry import trainer_class
from reachlab.errors import InputError
from reachlab.protocols.recognition import Recognition
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import StreamInfo


def ready_decoder(
    method: str, classes: tuple[str, ...], channels: tuple[str, ...], settings: Recognition
) -> Decoder:
    trainer = trainer_class(method)
    assert issubclass(trainer, CcaTrainer)
    return trainer.untrained(classes, channels, settings)


def ready_channels(info: StreamInfo, montage: Montage, named: Sequence[str]) -> tuple[str, ...]:
    """Those `named`, or else the occipital ones, of the electrodes that the montage keeps."""
    wanted = [name if name in info.names else standard_name(name) for name in named]
    dropped = {*montage.excluded, *montage.interpolated}
    usable = [name for name in dict.fromkeys(wanted or info.names_of("eeg")) if name not in dropped]
    if not usable:
        raise InputError("Every electrode that the decoder would read is excluded. Keep some.")
    return tuple(usable) if named else CcaTrainer.default_channels(info.pick(usable))
