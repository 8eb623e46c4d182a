"""What a protocol's [outputs] ask for in a live session: UDP, trigger ports and other streams."""

from collections.abc import Callable

from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import Notice, TriggerPorts
from reachlab.engine.outputs.side_streams import SideStreams
from reachlab.engine.outputs.udp import UdpOutput
from reachlab.engine.session.live import Session
from reachlab.protocols.schema import Protocol
from reachlab.sources.base import Source


class Equipment:
    def __init__(
        self, protocol: Protocol, source: Source, hub: Hub, tell: Callable[[Notice], None]
    ) -> None:
        outputs = protocol.outputs
        self._source, self._hub, self._tell = source, hub, tell
        self._udp = UdpOutput(outputs, protocol.sides) if outputs.udp_port else None
        self.ports = TriggerPorts(outputs.serial_port, outputs.parallel_port)
        hub.send(self.ports, "stage")
        self._sides = None
        if outputs.record_streams:
            self._sides = SideStreams(outputs.record_streams, source.clock_offset)
        self._missing: tuple[str, ...] = ()
        if self._udp is not None:
            tell(Notice("info", f"The hands go by UDP to {outputs.udp_host}:{outputs.udp_port}."))

    def attend(self, session: Session, faulty: bool, now: float) -> None:
        run = session.run
        if self._udp is not None:
            moving = session.activity == "running" and not (faulty or self._source.fast)
            self._udp.follow(run.task.hand if run is not None and moving else None, now)
        if self._sides is not None:
            self._sides.writer = run.writer if run is not None else None
            missing, known = self._sides.missing, self._missing
            self._missing = missing
            for name in set(missing) - set(known):
                text = f"The stream '{name}' is not there to be recorded. Start its program."
                session.folder.log(text)
                self._tell(Notice("warning", text))

    def close(self) -> None:
        self._hub.send(TriggerPorts(), "stage")
        for device in (self._udp, self._sides):
            if device is not None:
                device.close()
