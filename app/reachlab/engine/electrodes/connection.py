"""The connected source, and all that the experimenter sees and sets about its electrodes."""

import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from reachlab.engine.clients.commands import Connect
from reachlab.engine.clients.link import Hub
from reachlab.engine.clients.updates import Notice
from reachlab.engine.electrodes import messages as msg
from reachlab.engine.electrodes.alpha import AlphaRecorder
from reachlab.engine.electrodes.judging import Judging
from reachlab.engine.electrodes.monitor import Monitor
from reachlab.engine.electrodes.setups import as_setup, first_setup, memory_of
from reachlab.engine.session.live import Session
from reachlab.errors import InputError
from reachlab.signals.quality.verdicts import Verdict
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.stream import Chunk
from reachlab.sources.opening import open_source
from reachlab.storage.montage_file import load_setup, remember, save_setup

_PLOT_SECONDS = 0.05


class Connection:
    def __init__(
        self, request: Connect, seed: int, fast: bool, hub: Hub, tell: Callable[[Notice], None]
    ) -> None:
        self.name, self.seed = request.source, seed
        self._hub, self._tell = hub, tell
        chosen = load_setup(request.montage) if request.montage else None
        self.source = open_source(request.source, seed, fast)
        try:
            info, self.montage, note = first_setup(self.source, chosen)
        except InputError:
            self.source.close()
            raise
        if note:
            tell(Notice("info", note))
        self.info = info
        """The stream as the experimenter has set it up."""
        self.monitor = Monitor(info)
        # For whatever takes longer than a turn of the engine's loop.
        self._worker = ThreadPoolExecutor(1, "electrodes")
        self._judging = Judging(self.source, self.monitor, self._worker, hub, tell)
        self._alpha = AlphaRecorder(self.monitor, self._worker)
        self._writing: list[tuple[Future[None], str]] = []
        self._next_plot = 0.0

    @property
    def quality(self) -> tuple[Verdict, ...]:
        return self._judging.verdicts

    @property
    def wants_samples(self) -> bool:
        """Whether fast time should go on although no run does."""
        return self._alpha.recording or not self.quality

    def add(self, chunk: Chunk) -> None:
        self.monitor.add(chunk)
        self._judging.count_arrival()
        self._alpha.take_samples()

    def use(self, setup: AmplifierSetup) -> None:
        """Without remembering it, as for a session that is resumed with its own."""
        info = setup.apply(self.source.info)
        if info.channels != self.info.channels:
            self.info = info
            self.monitor.describe(info)
            self._judging.start_afresh()
        self.montage = setup.montage

    def set_aside(self, names: Collection[str]) -> None:
        """These channels hold no voltage, whatever the source says, so no decoder may read them."""
        channels = tuple(
            replace(channel, type="misc", to_uv=1.0) if channel.name in names else channel
            for channel in self.info.channels
        )
        self.use(replace(self._setup, channels=channels))

    def obey(self, command: msg.ElectrodeCommand, session: Session | None) -> None:
        match command:
            case msg.SetUp(setup):
                self._set_up(setup, session)
            case msg.SaveMontage(path):
                saving = self._worker.submit(save_setup, self._setup, path)
                self._writing.append((saving, f"The montage is saved as {path}."))
            case msg.SetLimits(limits):
                self._judging.chosen_limits = limits
            case msg.WatchSpectrum(wanted):
                self._judging.with_spectrum = wanted
            case msg.RecordAlpha(eyes):
                if self.source.ended:
                    raise InputError("The recording has ended. Press Reconnect to play it again.")
                self._alpha.record(eyes)

    def publish(self, session: Session | None) -> None:
        """Called on every turn of the engine's loop, so it must never take long."""
        self._judging.attend(session)
        now = time.monotonic()
        if now < self._next_plot or not self._hub.has("window"):
            return
        self._next_plot = now + _PLOT_SECONDS
        if samples := self.monitor.unplotted():
            self._hub.send(samples, "window", droppable=True)
        try:
            self._report_work()
        except InputError as error:
            self._tell(Notice("error", str(error)))

    def close(self) -> None:
        self.source.close()
        self._worker.shutdown()

    @property
    def _setup(self) -> AmplifierSetup:
        return as_setup(self.source, self.info, self.montage)

    def _set_up(self, wanted: AmplifierSetup | None, session: Session | None) -> None:
        setup = wanted or AmplifierSetup(self.source.info.channels)
        setup.check()
        if session is not None:
            fixed = (self.info.channels, self.montage.delay_ms)
            if (setup.apply(self.source.info).channels, setup.montage.delay_ms) != fixed:
                raise InputError(
                    "The channels and the amplifier's delay cannot change during a session. End "
                    "it first."
                )
            self.montage = setup.montage
            session.set_montage(self.montage)
        else:
            self.use(setup)
        if memory := memory_of(self.source):
            kept = self._setup if wanted else None
            self._writing.append((self._worker.submit(remember, kept, memory), ""))

    def _report_work(self) -> None:
        if self._writing and self._writing[0][0].done():
            written, sentence = self._writing.pop(0)
            written.result()
            if sentence:
                self._tell(Notice("info", sentence))
        bad = [verdict.name for verdict in self.quality if verdict.status == "bad"]
        if state := self._alpha.news((*self.montage.excluded, *bad), self.source.ended):
            self._hub.send(state, "window")
