"""A flicker session. It has a decoder from the start, and calibration only refines it."""

import numpy as np

from reachlab.decoders.base import Decoder
from reachlab.decoders.cca.ready import ready_channels, ready_decoder
from reachlab.decoders.cca.stream import recipe_of
from reachlab.engine.paradigms.base import BaseRules, RunStart
from reachlab.errors import InputError, name_some
from reachlab.protocols.directions import flicker_hz
from reachlab.protocols.recognition import flicker_label
from reachlab.protocols.timeline import RunPlan
from reachlab.signals.stream import StreamInfo
from reachlab.storage.session import RunRecord
from reachlab.tasks.base import Task
from reachlab.tasks.ssvep import SsvepTask

_CAUTION = (
    "Photosensitivity warning: this protocol flickers, which can cause seizures. Before you start, "
    "ask whether the participant or a relative has had epilepsy, or has been made unwell by "
    "flashing light; if so, do not run it. Stay with them. Esc stops the flicker, in either window."
)


class Rules(BaseRules):
    def task(self, start: RunStart) -> Task:
        classes = start.decoder.classes if start.decoder else ()
        feedback = start.plan.mode == "direct"
        return SsvepTask(self.protocol, start.plan.part.repeats, start.rng, classes, feedback)

    def practice(self, rng: np.random.Generator) -> Task:
        return SsvepTask(self.protocol, 1, rng)

    def news(self) -> str:
        return _CAUTION

    def flicker_frequencies(self) -> tuple[float, ...]:
        return self.protocol.ssvep.frequencies

    def run_ended(self, run: RunRecord, task: Task) -> None:
        if run.position is None:
            run.accuracy = None

    def ready_decoder(self, info: StreamInfo) -> Decoder:
        wanted, settings = self.protocol.decoder, self.protocol.ssvep
        channels = ready_channels(info, self.record.montage.settings, wanted.channels)
        return ready_decoder(wanted.method, settings.labels, channels, settings)

    def check_decoder(self, decoder: Decoder) -> None:
        known = {flicker_label(hz) for name in decoder.classes if (hz := flicker_hz(name))}
        if known != set(shown := self.protocol.ssvep.labels):
            raise InputError(
                f"The decoder tells {name_some(decoder.classes)} apart, but '{self.protocol.name}' "
                f"shows {name_some(shown)}. Begin without it: this task needs none."
            )
        if (seconds := recipe_of(decoder).window_seconds) != self.protocol.ssvep.window_seconds:
            raise InputError(
                f"The decoder has a window of {seconds:g} s, and '{self.protocol.name}' another. "
                f"Write window_seconds = {seconds:g} under [ssvep], or begin without the decoder."
            )

    def needs_calibration(self, due: RunPlan | None) -> bool:
        """After offline runs, unless the experimenter brought a decoder of their own."""
        in_use = self.record.last_decoder
        if in_use is None or in_use.origin:
            return super().needs_calibration(due)
        fresh = any(run.mode == "offline" for run in self.since_calibration())
        return fresh and due is not None and due.mode != "offline"
