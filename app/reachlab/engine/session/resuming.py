"""Going on with a session that was cut off, at its interrupted run."""

from dataclasses import replace
from pathlib import Path

from reachlab.engine.clients.commands import BeginSession
from reachlab.errors import InputError
from reachlab.protocols.loading import find_protocol, load_protocol
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.stream import StreamInfo
from reachlab.storage.participants import list_sessions
from reachlab.storage.session import read_record


def resume_request(folder: Path) -> BeginSession:
    """Its seed also goes into `Connect`, so that a simulated participant keeps their head."""
    record = read_record(folder)
    return BeginSession(
        folder.absolute().parents[1],
        record.participant,
        record.protocol,
        seed=record.seed,
        resume=folder,
    )


def resume_latest(asked: BeginSession) -> BeginSession:
    """The participant's latest session, in place of the new one that `asked` describes."""
    sessions = list_sessions(asked.study, asked.participant)
    if not sessions:
        raise InputError(
            f"Participant {asked.participant} has no session in {asked.study} to resume. Check "
            "--out and --participant, or leave --resume out to begin one."
        )
    record = read_record(sessions[-1])
    if load_protocol(find_protocol(asked.protocol)).name != record.protocol:
        raise InputError(
            f"{sessions[-1]} ran the protocol '{record.protocol}', not '{asked.protocol}'. Name "
            "that one to resume it, or leave --resume out to begin a new session."
        )
    if (
        asked.seed not in (None, record.seed)
        or (asked.method or record.method).lower() != record.method
    ):
        raise InputError(
            f"{sessions[-1]} goes on with its own seed, {record.seed}, and its own method, "
            f"{record.method}. Leave --seed and --method out."
        )
    return replace(resume_request(sessions[-1]), decoder=asked.decoder, tracking=asked.tracking)


def setup_to_resume(folder: Path, stream: StreamInfo) -> AmplifierSetup:
    """The session's own channels and montage, provided that this is the stream that it had."""
    record = read_record(folder)
    montage = record.montage
    before = (montage.sfreq, [channel.label for channel in montage.channels], record.simulated)
    if before != (stream.sfreq, [channel.label for channel in stream.channels], stream.simulated):
        raise InputError(
            f"The session was recorded from {record.source}, with {len(montage.channels)} channels "
            f"at {montage.sfreq:g} Hz, and {stream.name} is another stream. Connect the same "
            "amplifier with the same settings, or begin a new session."
        )
    return AmplifierSetup(montage.channels, montage.settings)
