"""The components that a review removes: those the experimenter confirmed, or else the proposed."""

import contextlib
from collections.abc import Iterator, Sequence

from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.ica.removal import find_removal, noted_removal
from reachlab.analysis.labelling import LabelledRun
from reachlab.analysis.review.stored import StoredSession
from reachlab.errors import InputError
from reachlab.signals.setup.derivation import Cleaning
from reachlab.storage.decoder_file import load_decoder

SWITCHED_OFF = "ICA is switched off in the protocol."


def confirmed_cleaning(
    session: StoredSession, runs: Sequence[LabelledRun], electrodes: Electrodes
) -> tuple[Cleaning, str]:
    """With what it does, in a sentence."""
    good = {*electrodes.measured("eeg"), *electrodes.measured("eog")}
    for cleaning, sentence in _noted(session):
        if set(cleaning[0]) == good:
            return cleaning, f"{sentence} They are those of the accepted calibration."
    removal = find_removal(runs, electrodes, session.record.seed, {})
    return removal.cleaning, f"{removal.sentence} They were proposed, and nobody confirmed them."


def _noted(session: StoredSession) -> Iterator[tuple[Cleaning, str]]:
    """Of the decoders that were calibrated and accepted in this session, the last first."""
    for entry in reversed(session.record.decoders):
        with contextlib.suppress(InputError):
            own = entry.accepted and not entry.origin
            if own and (noted := noted_removal(load_decoder(session.folder / entry.file))):
                yield noted
