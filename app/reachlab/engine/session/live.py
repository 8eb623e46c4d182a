"""A session: from run to rest to run. It advances on samples alone, never on the wall clock."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from reachlab.decoders.base import Decoder
from reachlab.engine.clients.updates import Activity
from reachlab.engine.paradigms.base import RunStart
from reachlab.engine.session.calibration import SessionCalibration
from reachlab.engine.session.control import Control, route_arms
from reachlab.engine.session.folder import LiveFolder, NoRoom
from reachlab.engine.session.observer import Observer
from reachlab.engine.session.run import Run
from reachlab.engine.session.schedule import Schedule
from reachlab.errors import InputError, name_some
from reachlab.protocols.parts import EYES
from reachlab.protocols.schema import Protocol
from reachlab.signals.quality.verdicts import Verdict
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.signals.ticks import tick_samples
from reachlab.sources.tracking.base import Tracker
from reachlab.storage.session import SESSION_ENDED, DecoderRecord, RunRecord
from reachlab.tasks.base import Task
from reachlab.tasks.cues import cue_voice

# Shorter than any rest, so that a run ends and the next begins on the same samples however they
# were chunked.
_PIECE_SECONDS = 0.5
# Free control has no length, so room is asked for this much of it.
_OPEN_ENDED_SECONDS = 1200
_IN_FIRST_EVENT = {"position", "mode", "kind", "assistance", "decoder", "sham"}


class Session:
    def __init__(
        self,
        folder: LiveFolder,
        protocol: Protocol,
        info: StreamInfo,
        observer: Observer,
        automatic: bool,
    ) -> None:
        self.folder, self.record, self.protocol = folder, folder.record, protocol
        self.info, self.observer = info, observer
        self.automatic = automatic
        self.schedule = Schedule(protocol, self.record)
        self.calibration = SessionCalibration(folder, self.schedule)
        self.control: Control | None = None
        self.tracker: Tracker | None = None
        self.run: Run | None = None
        """The run in progress, or the last one while its file takes in the rest."""
        self.quality: Sequence[Verdict] = ()
        self.questions: list[str] = []
        self.rest_left = 0
        """In samples."""
        self.goes_on = automatic
        """Whether the next run starts by itself when the rest is over."""
        self.held = False
        self.problem = ""
        """Why an automatic session cannot go on."""
        self.paused_by = ""
        self.samples = 0
        """Counted from the source's first."""
        self._awaits_room = False

    @property
    def running(self) -> bool:
        return self.run is not None and self.run.active

    @property
    def _decoder(self) -> Decoder | None:
        return self.control.decoder if self.control else None

    @property
    def activity(self) -> Activity:
        if self.run is not None and self.run.active:
            return "paused" if self.run.paused else "running"
        if self.schedule.due is None:
            return "finished"
        return "paused" if self.held else "resting" if self.goes_on else "waiting"

    def feed(self, chunk: Chunk) -> None:
        while len(chunk):
            size = round(_PIECE_SECONDS * self.info.sfreq)
            if not self.running:
                self.attend_to_calibration()
                if self.rest_left:
                    size = min(size, self.rest_left)
                elif self.goes_on and not (self.held or self.calibration.busy):
                    self._go_on()
            self._advance(chunk[:size])
            chunk = chunk[size:]

    def start_run(self) -> None:
        position = self.schedule.position
        plan = self.schedule.plans[position]
        self._awaits_room = True
        if problem := self.lack_of_room():
            raise NoRoom(problem)
        record = RunRecord(
            file=self.folder.next_run_file(plan.part.kind or plan.mode),
            position=position,
            mode=plan.mode,
            assistance=self.schedule.assistance(position),
            kind=plan.part.kind,
        )
        rng = np.random.default_rng([self.record.seed, position])
        if plan.part.kind == EYES:
            from reachlab.tasks.eyes import EyeTask

            self._begin(record, EyeTask(self.protocol, rng))
            return
        start = RunStart(plan, record, rng, self.folder, self.info, self._decoder)
        self._begin(record, self.schedule.rules.task(start))

    def start_practice(self) -> None:
        file = self.folder.next_run_file("practice")
        rng = np.random.default_rng([self.record.seed, len(self.record.runs), 1])
        task = self.schedule.rules.practice(rng)
        self._begin(RunRecord(file=file, position=None, mode="offline", assistance=0), task)

    def lack_of_room(self) -> str:
        """Once a run was refused for lack of disk space: why, for as long as that holds."""
        due = self.schedule.due
        if not self._awaits_room or due is None:
            return ""
        seconds = min(due.seconds + due.rest_seconds, _OPEN_ENDED_SECONDS)
        problem = self.folder.lack_of_room(seconds, self.info)
        self._awaits_room = bool(problem)
        return problem

    def pause(self, reason: str = "asked") -> None:
        self.paused_by = reason
        if self.run is not None and self.run.active:
            self.run.record.interruptions.append(reason)
            self.run.interrupt()
            self.run.paused = True
            self.run.play(cue_voice(self.protocol.cues, "paused"))
        else:
            self.held = True
        self.mark(f"paused/{reason}")
        self.folder.log(f"Paused ({reason}).")

    def resume(self) -> None:
        self.held = False
        if self.run is not None:
            self.run.paused = False
        self.mark("resumed")
        self.folder.log("Resumed.")

    def stop_run(self, go_on: bool = False) -> None:
        if self.run is not None and self.run.active:
            # Free control has no other way to end.
            self.run.end(completed=self.protocol.task == "free")
            self._rest(self.run)
        self.goes_on &= go_on

    def skip(self) -> None:
        if self.running:
            self.stop_run(go_on=True)
            return
        self.record.skipped.append(self.schedule.position)
        self.folder.log(f"Run {self.record.skipped[-1] + 1} of the schedule was skipped.")
        self.goes_on = self.goes_on and self._flows_into_next()
        self._close_if_finished()

    def repeat(self) -> None:
        last = self.schedule.counted[-1]
        last.repeated, self.goes_on = True, False
        self.folder.log(f"{last.file} is to be repeated, and no longer counts.")

    def rate(self, value: int) -> None:
        scale = self.questions.pop(0)
        self.record.runs[-1].ratings[scale] = value
        self.mark(f"rating/{scale}/{value}")
        self.folder.log(f"The participant rated {scale} {value} of 9.")

    def set_montage(self, montage: Montage) -> None:
        """It counts from the next calibration."""
        before, self.record.montage.settings = self.record.montage.settings, montage
        if montage == before:
            return
        self.folder.log(f"The montage is now {montage}.")
        dropped = {*montage.excluded, *montage.interpolated}
        dropped -= {*before.excluded, *before.interpolated}
        if self.control and (used := dropped & set(self.control.decoder.electrodes)):
            names = name_some(sorted(used))
            self.observer.warn(f"The decoder in use still reads {names}. Calibrate again.")

    def use_decoder(self, decoder: Decoder, entry: DecoderRecord) -> None:
        route = route_arms(decoder, self.protocol, self.folder.participant.arm)
        self.control = Control(decoder, entry.file, self.info, route)
        entry.accepted = True
        if self.protocol.decoder.keep_features and self.calibration.like is None:
            self.calibration.like = decoder
        if self.run is not None:
            self.run.mark("decoder", file=entry.file, route=route, from_sample=self.run.samples)
        self.folder.log(f"{entry.file} is now in use.")

    def decide(self, accept: bool) -> None:
        assert self.calibration.offer is not None
        decoder, result, entry = self.calibration.offer
        self.calibration.offer = None
        if accept:
            self.use_decoder(decoder, entry)
            self.calibration.in_use = result
        else:
            self.folder.log(f"{entry.file} was turned down.")

    def calibrate(self, asked: bool, choices: Mapping[str, tuple[str, ...]] | None = None) -> None:
        self.calibration.start(asked, self._decoder, choices or {})

    def attend_to_calibration(self) -> None:
        """Start a calibration that is due without a click, and take in one that has finished."""
        calibration = self.calibration
        calibration.collect(self._calibration_failed)
        if calibration.offer is not None and not calibration.asked:
            for warning in calibration.offer[1].warnings:
                self.observer.warn(warning)
            self.decide(accept=True)
        if self.running or calibration.busy or calibration.tried_after == len(self.record.runs):
            return
        needed = self.automatic and self.schedule.needs_calibration
        if (needed or self.schedule.rule_asks_for_calibration) and self.schedule.training_runs():
            self.calibrate(asked=False)

    def mark(self, name: str, **details: object) -> None:
        if self.run is not None:
            self.run.mark(name, **details)

    def close(self) -> None:
        if self.run is not None and self.run.active and self.protocol.task != "free":
            self.run.record.interruptions.append(SESSION_ENDED)
        # No rule may begin a calibration now.
        self.calibration.tried_after = len(self.record.runs)
        self.calibration.cancel()
        self.stop_run()
        self._close_run()
        self.folder.close()

    def _advance(self, piece: Chunk) -> None:
        run, was_running = self.run, self.running
        if run is not None:
            if was_running and not run.paused and run.record.kind != EYES:
                ticks = tick_samples(run.samples, run.samples + len(piece), self.info.sfreq)
                self.schedule.rules.feed(piece, ticks - run.samples, run.task)
            run.feed(piece, self.control, self.tracker)
        elif self.control is not None:
            # Nothing is recorded yet, but the decoder can settle on the participant's levels.
            ticks = tick_samples(self.samples, self.samples + len(piece), self.info.sfreq)
            self.control.process(piece.samples, ticks - self.samples)
        self.samples += len(piece)
        if run is not None and was_running and not run.active:
            self._rest(run)
        elif not (was_running or self.held):
            self.rest_left = max(0, self.rest_left - len(piece))

    def _go_on(self) -> None:
        due = self.schedule.due
        try:
            if due is not None and due.mode != "offline" and self.control is None:
                raise InputError("There is no decoder. Record offline runs, and calibrate.")
            if due is not None:
                self.start_run()
        except NoRoom:
            self.pause("disk")
        except InputError as error:
            self._cannot_go_on(str(error))

    def _calibration_failed(self, problem: str) -> None:
        if self.control is None:
            self._cannot_go_on(problem)
        else:
            self.observer.warn(f"{problem} The previous decoder stays in use.")

    def _cannot_go_on(self, problem: str) -> None:
        self.goes_on, self.problem = False, problem

    def _begin(self, record: RunRecord, task: Task) -> None:
        self._close_run()
        record.quality = tuple(self.quality)
        control = self.control
        writer = self.folder.add_run(record, self.info, control)
        self.run = Run(record, task, writer, self.info.sfreq, self.observer, self.samples)
        self.run.mark(
            "run-start",
            arms=self.protocol.sides,
            montage=asdict(self.record.montage.settings),
            route=control and control.route,
            constant_speed=control and control.decoder.constant_speed,
            classes=control.decoder.classes if control else (),
            task=self.protocol.task,
            **record.model_dump(include=_IN_FIRST_EVENT),
        )
        self.questions, self.rest_left, self.held, self.problem = [], 0, False, ""
        self.folder.log(f"{record.file} began.")

    def _rest(self, run: Run) -> None:
        record, rules = run.record, self.schedule.rules
        if record.counts and record.kind != EYES:
            rules.run_ended(record, run.task)
        self.folder.log(f"{record.file} is {record.state}, after {record.seconds:.0f} s.")
        self.goes_on = False
        if record.position is not None and run.ended_at is not None:
            seconds = rules.rest_seconds(self.schedule.plans[record.position], record)
            rest = round(seconds * self.info.sfreq)
            self.rest_left = max(0, rest - (run.samples - run.ended_at + 1))
            self.goes_on = self._flows_into_next()
            self.questions = list(self.protocol.ratings) if self.schedule.due else []
        run.play(cue_voice(self.protocol.cues, "rest" if self.schedule.due else "finished"))
        self._close_if_finished()
        self.attend_to_calibration()

    def _flows_into_next(self) -> bool:
        due = self.schedule.due
        return due is not None and (self.automatic or self.schedule.rules.flows_into(due))

    def _close_if_finished(self) -> None:
        if self.schedule.due is None:
            self._close_run()

    def _close_run(self) -> None:
        if self.run is not None:
            self.run.close()
        self.run = None
