"""A board that BrainFlow drives, with no LSL program in between. BrainFlow is an optional extra."""

import contextlib
import sys
import threading
import time
from importlib import resources
from types import ModuleType
from typing import Any

import numpy as np

from reachlab.errors import InputError, name_some, suggest
from reachlab.limits import check_stream
from reachlab.signals.setup.channels import describe_channels, refine
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.sources.base import Source, first_samples
from reachlab.sources.lsl_library import pylsl

_SETTINGS = {
    **dict.fromkeys(("serial_port", "mac_address", "serial_number", "ip_address"), str),
    **dict.fromkeys(("ip_port", "ip_protocol", "timeout"), int),
    "other_info": str,
}
_SENSORS = {"accel_channels": "Acc", "gyro_channels": "Gyro", "analog_channels": "Analog"}
# They stand in for another board, and have no channels of their own.
_NOT_BOARDS = ("no", "streaming", "playback_file")
_POLL_SECONDS = 0.001
# A radio link may stall for a second or two and go on by itself, which opening it again prevents.
_LOST_SECONDS = 3.0
_RETRY_SECONDS = 0.5


def board_names() -> tuple[str, ...]:
    return tuple(sorted(_boards(_library())))


class BrainFlowSource(Source):
    """A board that fails or falls silent is opened again and again, in the background."""

    def __init__(self, request: str) -> None:
        """`request` is a board and its settings: `cyton,serial_port=COM3`."""
        library = _library()
        name, *settings = (part.strip() for part in request.split(","))
        name = name.lower().replace("-", "_").removesuffix("_board")
        boards = _boards(library)
        if name not in boards:
            raise InputError(
                f"BrainFlow has no board '{name}'.{suggest(name, boards)} Write brainflow:BOARD "
                f"with one of {name_some(sorted(boards), 100)}."
            )
        parameters = _parameters(library, settings)
        self._error = library.BrainFlowError
        library.BoardShim.disable_board_logger()
        described = library.BoardShim.get_board_descr(boards[name])
        self._rows, declared = _describe(name, described)
        self._stamp_row = described["timestamp_channel"]
        self.amplifier = f"brainflow/{name}/{parameters.mac_address}{parameters.serial_number}"
        # BrainFlow stamps with the date, and everything else here goes by LSL's clock.
        self._to_lsl = pylsl.local_clock() - time.time()
        self._board = library.BoardShim(boards[name], parameters)
        self._closed = threading.Event()
        self._reopening: threading.Thread | None = None
        try:
            self._board.prepare_session()
            self._board.start_stream()
            first = first_samples(declared, self._pull)
        except InputError:
            self.close()
            raise
        except self._error as error:
            self.close()
            raise InputError(
                f"BrainFlow cannot open {name} ({error}). Switch the board on, close other "
                f"programs that use it, and say where it is, as in brainflow:{name},serial_port="
                "COM3 or mac_address=…"
            ) from error
        self.info = refine(declared, first.samples)
        self._first: Chunk | None = first
        self._nothing = first[:0]
        self._heard = time.monotonic()

    def read(self, timeout: float) -> Chunk:
        if self._reopening is not None:
            self._reopening.join(timeout)
            if self._reopening.is_alive():
                return self._nothing
            self._reopening, self._heard = None, time.monotonic()
        first, self._first = self._first, None
        try:
            if chunk := first or self._pull(timeout):
                self._heard, self.problem = time.monotonic(), ""
                return chunk
            lost = time.monotonic() - self._heard > _LOST_SECONDS
        except self._error:
            lost = True
        if lost:
            self.problem = "Switch the board on and bring it in range; it is then picked up again."
            self._reopening = threading.Thread(target=self._reopen, name="brainflow", daemon=True)
            self._reopening.start()
        return self._nothing

    def _reopen(self) -> None:
        while True:
            self._release()
            if self._closed.wait(_RETRY_SECONDS):
                return
            with contextlib.suppress(self._error):
                self._board.prepare_session()
                self._board.start_stream()
                if not self._closed.is_set():
                    return

    def _pull(self, timeout: float) -> Chunk | None:
        deadline = time.monotonic() + timeout
        while not self._board.get_board_data_count():
            if time.monotonic() >= deadline:
                return None
            time.sleep(_POLL_SECONDS)
        table = self._board.get_board_data()
        samples = np.ascontiguousarray(table[self._rows].T)
        return Chunk(samples, table[self._stamp_row] + self._to_lsl)

    def close(self) -> None:
        self._closed.set()
        if self._reopening is not None:
            self._reopening.join(_LOST_SECONDS)
        # An attempt that is still under way releases the board itself.
        if self._reopening is None or not self._reopening.is_alive():
            self._release()

    def _release(self) -> None:
        with contextlib.suppress(self._error):
            self._board.release_session()


def _library() -> ModuleType:
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise InputError(
            "BrainFlow is not installed. Add it with: pip install brainflow. The desktop bundle "
            "cannot take it; there, use the board's LSL program."
        ) from error
    if sys.version_info < (3, 12):
        # It asks for its libraries by a module's name, where Python 3.11 wants the package's.
        board_shim.files = lambda name: resources.files("brainflow")
    return board_shim


def _boards(library: ModuleType) -> dict[str, int]:
    boards = {b.name.lower().removesuffix("_board"): b.value for b in library.BoardIds}
    return {name: number for name, number in boards.items() if name not in _NOT_BOARDS}


def _parameters(library: ModuleType, settings: list[str]) -> Any:
    parameters = library.BrainFlowInputParams()
    for setting in filter(None, settings):
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in _SETTINGS or not value:
            raise InputError(
                f"'{setting}' is not a BrainFlow setting.{suggest(key, _SETTINGS)} Write "
                f"NAME=VALUE with one of {', '.join(_SETTINGS)}."
            )
        if _SETTINGS[key] is int and not value.isdecimal():
            raise InputError(f"{key} is '{value}'. Give it a whole number.")
        setattr(parameters, key, _SETTINGS[key](value))
    return parameters


def _describe(name: str, board: dict[str, Any]) -> tuple[list[int], StreamInfo]:
    """The rows of BrainFlow's table that are kept, and what they hold. Its EEG is microvolts."""
    eeg = board.get("eeg_channels", [])
    if not eeg:
        raise InputError(f"The board {name} has no EEG channels. Choose another.")
    names = board.get("eeg_names", "").split(",")
    rows = dict(zip(eeg, names if len(names) == len(eeg) else [""] * len(eeg), strict=True))
    for key, label in _SENSORS.items():
        rows |= {row: f"{label}{n}" for n, row in enumerate(board.get(key, []), start=1)}
    for key, label in (("package_num_channel", "Counter"), ("marker_channel", "Marker")):
        if key in board:
            rows[board[key]] = label
    check_stream(name, len(rows), board["sampling_rate"])
    channels = describe_channels(list(rows.values()))
    sfreq = float(board["sampling_rate"])
    return list(rows), StreamInfo(f"BrainFlow {name}", sfreq, channels, name == "synthetic")
