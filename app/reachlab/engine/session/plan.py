"""Checking a request for a session, as far as that can be done without the source."""

from dataclasses import dataclass
from pathlib import Path

from reachlab.decoders.base import Decoder
from reachlab.decoders.registry import check_method
from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.session.history import last_real_run
from reachlab.engine.session.schedule import Schedule
from reachlab.errors import InputError
from reachlab.protocols.loading import ProtocolFile, open_protocol, parse_protocol
from reachlab.protocols.schema import Protocol
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.participants import Participant, load_participant, participant_folder
from reachlab.storage.session import (
    MOVED,
    PROTOCOL,
    earlier_records,
    read_record,
)
from reachlab.storage.session_lock import in_use, is_in_use
from reachlab.storage.withdrawal import refuse_withdrawn
from reachlab.text import read_text


@dataclass(frozen=True)
class Plan:
    request: BeginSession
    participant: Participant
    protocol: Protocol
    text: str
    decoder: Decoder | None
    protocol_folder: str = ""
    decoder_is_lost: bool = False
    """A resumed session's own decoder is damaged; `decoder` stands in for it, or a new one must."""


def check_request(request: BeginSession) -> Plan:
    participant = load_participant(request.study, request.participant)
    refuse_withdrawn(participant_folder(request.study, participant.id))
    if request.resume is not None:
        return _check_resuming(request, request.resume, participant)
    opened = open_protocol(request.protocol)
    decoder = load_decoder(request.decoder) if request.decoder else None
    method = check_method(request.method or opened.protocol.decoder.method)
    check_method_fits(method, opened.protocol)
    protocol = _localise(opened, participant, method)
    for index, part in enumerate(protocol.parts):
        earlier_real = any(p.mode != "offline" and not p.sham for p in protocol.parts[:index])
        if part.sham == "last":
            if not (earlier_real or last_real_run(earlier_records(request.study, participant.id))):
                raise InputError(
                    f"The protocol asks for sham feedback from {participant.id}'s last real online "
                    "run, and there is none. Put a real part first, or set 'sham' to a run's file."
                )
        elif part.sham and not Path(part.sham).is_file():
            raise InputError(
                f"The sham feedback's run, {part.sham}, does not exist. Set 'sham' to the path of "
                "an online run's .xdf file, from the folder of the protocol file."
            )
    if protocol.head_model and not Path(protocol.head_model).is_file():
        raise InputError(
            f"The head model, {protocol.head_model}, does not exist. Give 'head_model' its path "
            "from the folder of the protocol file, or leave it out."
        )
    names_sham = any(part.sham not in ("", "last") for part in protocol.parts)
    folder = (
        str(opened.folder) if protocol.cues.prompts or protocol.head_model or names_sham else ""
    )
    return Plan(request, participant, protocol, opened.text, decoder, folder)


def check_method_fits(method: str, protocol: Protocol) -> None:
    if not protocol.takes(method):
        raise InputError(
            f"'{protocol.name}' cannot use the method {method}. Choose one of: "
            f"{', '.join(protocol.methods)}."
        )


def _check_resuming(request: BeginSession, folder: Path, participant: Participant) -> Plan:
    record = read_record(folder)
    if (folder / MOVED).exists():
        raise InputError(f"{folder} was continued in another study folder. Resume it there.")
    if is_in_use(folder):
        raise in_use(folder)
    text = read_text(folder / PROTOCOL)
    opened = ProtocolFile(parse_protocol(text, PROTOCOL), text, Path(record.protocol_folder))
    if opened.protocol.arms[0].side == "participant":
        participant = participant.model_copy(update={"arm": record.arms[0]})
    protocol = _localise(opened, participant, record.method)
    record.reopen()
    if Schedule(protocol, record).due is None:
        raise InputError(f"{folder} has no runs left to do. Begin a new session instead.")
    try:
        decoder = load_decoder(folder / record.last_decoder.file) if record.last_decoder else None
    except InputError as error:
        if not (request.decoder or Schedule(protocol, record).training_runs()):
            raise InputError(
                f"The decoder of {folder} is missing or damaged. Give a copy with --decoder."
            ) from error
        spare = load_decoder(request.decoder) if request.decoder else None
        return Plan(request, participant, protocol, text, spare, decoder_is_lost=True)
    return Plan(request, participant, protocol, text, decoder)


def _localise(opened: ProtocolFile, participant: Participant, method: str) -> Protocol:
    """The protocol as this session runs it: their arm, the chosen method, and whole paths."""
    protocol = opened.protocol.for_arm(participant.arm)
    prompts = {cue: str(opened.resolve(path)) for cue, path in protocol.cues.prompts.items()}
    parts = tuple(
        part.model_copy(update={"sham": str(opened.resolve(part.sham))})
        if part.sham not in ("", "last")
        else part
        for part in protocol.parts
    )
    return protocol.model_copy(
        update={
            "cues": protocol.cues.model_copy(update={"prompts": prompts}),
            "decoder": protocol.decoder.model_copy(update={"method": method}),
            "parts": parts,
            "head_model": protocol.head_model and str(opened.resolve(protocol.head_model)),
        }
    )
