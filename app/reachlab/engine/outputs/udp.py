"""The hands as UDP packets, for a Unity scene or a robot. docs/outputs.md describes the packet."""

import contextlib
import json
import socket
from collections.abc import Sequence
from ipaddress import ip_address

import numpy as np

from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.protocols.schema import Outputs
from reachlab.signals.ticks import TICK_RATE

_FORMAT_VERSION = 1
_STEP_SECONDS = 1 / TICK_RATE
# UDP may lose any packet, and the last one matters most.
_FAREWELLS = 3


class UdpOutput:
    """It runs on the wall clock, so that neither a burst of samples nor a stall can rush it."""

    def __init__(self, settings: Outputs, arms: Sequence[str]) -> None:
        self._settings, self._arms = settings, arms
        self._position: Floats = np.zeros((len(arms), 3))
        self._sequence = 0
        self._due = 0.0
        family = socket.AF_INET6 if ip_address(settings.udp_host).version == 6 else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.connect((settings.udp_host, settings.udp_port))
        except OSError as error:
            self._socket.close()
            raise InputError(
                f"UDP cannot be sent to {settings.udp_host}: {error.strerror}. Correct 'udp_host' "
                "under [outputs] in the protocol."
            ) from error

    def follow(self, hands: Floats | None, now: float) -> None:
        """`hands` is (n_arms, 3) in metres from home, or None when nothing may move."""
        if now < self._due:
            return
        self._due = max(self._due, now - _STEP_SECONDS) + _STEP_SECONDS
        step = np.zeros_like(self._position)
        if hands is not None and np.isfinite(hands).all():
            reach, most = self._settings.udp_max_reach, self._settings.udp_max_speed * _STEP_SECONDS
            step = np.clip(hands, -reach, reach) - self._position
            step *= most / np.maximum(np.linalg.norm(step, axis=1, keepdims=True), most)
        self._position += step
        self._send(hands is not None, step / _STEP_SECONDS)

    def close(self) -> None:
        for _ in range(_FAREWELLS):
            self._send(False, np.zeros_like(self._position))
        self._socket.close()

    def _send(self, active: bool, velocity: Floats) -> None:
        self._sequence += 1
        packet: dict[str, object] = {
            "version": _FORMAT_VERSION,
            "sequence": self._sequence,
            "active": active,
        }
        for arm, position, speed in zip(self._arms, self._position, velocity, strict=True):
            packet[arm] = {"position": position.tolist(), "velocity": speed.tolist()}
        # Nobody may be listening yet.
        with contextlib.suppress(OSError):
            self._socket.send(json.dumps(packet).encode())
