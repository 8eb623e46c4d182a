"""A live session's folder: its record, its log, and the files that the recorder is filling."""

import contextlib
import shutil
from pathlib import Path

from reachlab.analysis.results import CalibrationResult
from reachlab.decoders.base import Decoder
from reachlab.engine.session.control import Control
from reachlab.errors import InputError
from reachlab.signals.stream import StreamInfo
from reachlab.storage.decoder_file import encode_arrays, encode_decoder
from reachlab.storage.growing import TextLog
from reachlab.storage.participants import Participant, save_participant
from reachlab.storage.recorder import Recorder
from reachlab.storage.run_writer import RunWriter
from reachlab.storage.session import (
    LOG,
    MOVED,
    PROTOCOL,
    RECORD,
    DecoderRecord,
    RunRecord,
    SessionRecord,
    make_session_folder,
    now,
)
from reachlab.storage.session_lock import SessionLock

_SPARE_BYTES = 2_000_000
_TICK_BYTES_A_SECOND = 12_000


class LiveFolder:
    def __init__(
        self, path: Path, lock: SessionLock, record: SessionRecord, who: Participant, protocol: str
    ) -> None:
        self.record, self.participant, self._lock = record, who, lock
        self.recorder = Recorder(path)
        self._log = TextLog(LOG, path)
        # A crash can leave a file that the record does not name yet.
        self._taken = [file.name for file in path.iterdir()]
        self.recorder.follow(self._log)
        self.recorder.save(PROTOCOL, protocol.encode())

    @property
    def path(self) -> Path:
        return self.recorder.folder

    def log(self, text: str) -> None:
        """Note what has happened, and store the record as it now stands."""
        self._log.add(f"{now()} {' '.join(text.split())}")
        self.save()

    def save(self) -> None:
        self.recorder.save(RECORD, self.record.encode())

    def lack_of_room(self, seconds: float, info: StreamInfo) -> str:
        """Why the disk cannot take this much of the stream; empty if it can."""
        # Each sample has a stamp of 9 bytes, and a value can take 8.
        bytes_a_second = info.sfreq * (8 * len(info.channels) + 9) + _TICK_BYTES_A_SECOND
        needed = seconds * bytes_a_second + _SPARE_BYTES
        free = self.recorder.free_bytes
        if free >= needed:
            return ""
        return (
            f"The disk that holds {self.path} has {free / 1e6:.0f} MB of free space, and the next "
            f"run needs up to {needed / 1e6:.0f} MB. Free some, or choose another folder."
        )

    def next_run_file(self, kind: str) -> str:
        return f"{self._free_name('run', len(self.record.runs))}_{kind}.xdf"

    def add_run(self, run: RunRecord, info: StreamInfo, control: Control | None) -> RunWriter:
        if control is not None:
            run.decoder, run.decoder_state = control.file, f"{Path(run.file).stem}.state"
            self.recorder.save(run.decoder_state, encode_arrays(control.state()))
        self.record.runs.append(run)
        self._taken.append(run.file)
        writer = RunWriter(run.file, info, self.record.arms)
        self.recorder.follow(writer)
        return writer

    def add_decoder(self, decoder: Decoder, result: CalibrationResult | None) -> DecoderRecord:
        entry = DecoderRecord(
            file=f"{self._free_name('decoder', len(self.record.decoders))}.npz",
            after_runs=len(self.record.runs),
            calibration=result.stored() if result else None,
        )
        self.recorder.save(entry.file, encode_decoder(decoder))
        self.record.decoders.append(entry)
        self._taken.append(entry.file)
        return entry

    def move(self, study: Path) -> None:
        """Copy the session into another study folder, and go on there. It may take a while."""
        old, new = self.path, make_folder(study, self.participant)
        lock = SessionLock(new)
        try:
            answers = self.recorder.move(new)
        except InputError:
            lock.close()
            shutil.rmtree(new, ignore_errors=True)
            raise
        old_lock, self._lock = self._lock, lock
        if answers:
            old_lock.close()
            # An empty file fits on a full disk.
            with contextlib.suppress(OSError):
                (old / MOVED).touch()

    def close(self) -> None:
        self.record.ended = now()
        self.log("The session ended.")
        self.recorder.close()

    def release(self) -> None:
        self._lock.close()

    def _free_name(self, kind: str, count: int) -> str:
        number = count + 1
        while any(name.startswith(f"{kind}-{number:02}") for name in self._taken):
            number += 1
        return f"{kind}-{number:02}"


class NoRoom(InputError):
    """The disk is too full for the next run."""


def make_folder(study: Path, participant: Participant) -> Path:
    path = make_session_folder(study, participant.id)
    if not (path.parent / "participant.json").exists():
        save_participant(study, participant, new=False)
    return path
