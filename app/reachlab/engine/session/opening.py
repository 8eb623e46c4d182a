"""Beginning a session: everything is checked before anything is written."""

import secrets
from pathlib import Path

from reachlab.decoders.base import Decoder
from reachlab.decoders.running import RunningDecoder, check_rate
from reachlab.engine.paradigms import rules_for
from reachlab.engine.session.control import route_arms
from reachlab.engine.session.folder import LiveFolder, make_folder
from reachlab.engine.session.history import last_decoder
from reachlab.engine.session.live import Session
from reachlab.engine.session.observer import Observer
from reachlab.engine.session.plan import Plan, check_method_fits
from reachlab.errors import InputError, name_some
from reachlab.files import write_atomically
from reachlab.protocols.parts import EYES
from reachlab.protocols.schema import Protocol
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import StreamInfo
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.session import (
    PROTOCOL,
    RECORD,
    MontageRecord,
    SessionRecord,
    read_record,
)
from reachlab.storage.session_lock import SessionLock


def new_seed() -> int:
    return secrets.randbelow(2**31)


def begin_session(
    plan: Plan, source: str, info: StreamInfo, montage: Montage, observer: Observer
) -> Session:
    request, participant, protocol = plan.request, plan.participant, plan.protocol
    _check_source(protocol, info)
    if request.resume is not None:
        return _resume(plan, request.resume.absolute(), info, observer)
    earlier = None
    if protocol.decoder.keep_features or protocol.decoder.start_from_last:
        earlier = last_decoder(request.study, participant.id, info.simulated, protocol.task)
    origin = request.decoder or (earlier if protocol.decoder.start_from_last else None)
    decoder = plan.decoder or (load_decoder(origin) if origin else None)
    like = load_decoder(earlier) if earlier and protocol.decoder.keep_features else None

    record = SessionRecord(
        participant=participant.id,
        protocol=protocol.name,
        protocol_folder=plan.protocol_folder,
        task=protocol.task,
        method=protocol.decoder.method,
        arms=protocol.sides,
        source=source,
        simulated=info.simulated,
        seed=new_seed() if request.seed is None else request.seed,
        montage=MontageRecord(sfreq=info.sfreq, channels=info.channels, settings=montage),
    )
    rules = rules_for(protocol, record)
    decoder = decoder or rules.ready_decoder(info)
    if decoder is not None:
        _check_decoder(decoder, plan, info)
        rules.check_decoder(decoder)
    elif next((p.mode for p in protocol.parts if p.kind != EYES), "offline") != "offline":
        raise InputError(
            f"'{protocol.name}' begins with feedback, so it needs a decoder. Choose a decoder file "
            "(--decoder FILE); `reachlab calibrate` and every calibrated session make one."
        )
    path = make_folder(request.study, participant)
    lock = SessionLock(path)
    write_atomically(path / PROTOCOL, plan.text.encode())
    write_atomically(path / RECORD, record.encode())
    folder = LiveFolder(path, lock, record, participant, plan.text)
    folder.log(f"The session began: protocol {protocol.name}, source {source}.")
    session = Session(folder, protocol, info, observer, request.automatic)
    session.calibration.like = like
    if decoder is not None and origin is not None:
        _take_over(session, decoder, origin, chosen=request.decoder is not None)
    elif decoder is not None:
        entry = folder.add_decoder(decoder, None)
        entry.chosen = True
        session.use_decoder(decoder, entry)
    return session


def _check_decoder(decoder: Decoder, plan: Plan, info: StreamInfo) -> None:
    check_method_fits(decoder.method, plan.protocol)
    RunningDecoder(decoder, info)
    route_arms(decoder, plan.protocol, plan.participant.arm)


def _resume(plan: Plan, path: Path, info: StreamInfo, observer: Observer) -> Session:
    lock = SessionLock(path)
    try:
        record = read_record(path)
        if plan.decoder is not None:
            RunningDecoder(plan.decoder, info)
    except InputError:
        lock.close()
        raise
    record.reopen()
    folder = LiveFolder(path, lock, record, plan.participant, plan.text)
    folder.log("The session was resumed.")
    session = Session(folder, plan.protocol, info, observer, plan.request.automatic)
    if plan.decoder_is_lost:
        _replace_lost_decoder(session, plan)
    elif plan.decoder is not None and record.last_decoder is not None:
        session.use_decoder(plan.decoder, record.last_decoder)
    return session


def _replace_lost_decoder(session: Session, plan: Plan) -> None:
    for entry in session.record.decoders:
        entry.accepted = False
    remedy = "A new one must be calibrated."
    if plan.decoder is not None and plan.request.decoder is not None:
        _take_over(session, plan.decoder, plan.request.decoder, chosen=True)
        remedy = f"{plan.request.decoder.name} is used instead."
    session.observer.warn(f"The session's decoder is missing or damaged. {remedy}")


def _take_over(session: Session, decoder: Decoder, origin: Path, chosen: bool) -> None:
    entry = session.folder.add_decoder(decoder, None)
    entry.origin, entry.chosen = origin.name, chosen
    session.use_decoder(decoder, entry)
    if decoder.simulated and not session.info.simulated:
        session.observer.warn("This decoder was calibrated on the simulator, not on a person.")


def _check_source(protocol: Protocol, info: StreamInfo) -> None:
    if protocol.task == "free":
        return
    check_rate(protocol.decoder.method, info)
    if len(info.names_of("eeg")) < 2:
        raise InputError(
            f"{info.name} has {len(info.names_of('eeg'))} EEG channels, and a decoder needs at "
            "least 2. Choose the amplifier's EEG stream."
        )
    named = protocol.decoder.channels
    if missing := [n for n in named if n not in info.names and standard_name(n) not in info.names]:
        raise InputError(
            f"The protocol names channels that {info.name} lacks: {name_some(missing)}. Correct "
            "'channels' under [decoder], or leave it empty."
        )
