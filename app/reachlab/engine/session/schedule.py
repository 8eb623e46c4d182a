"""Where a session stands in its protocol. It is worked out from the session's record alone."""

from reachlab.engine.clients.updates import RunState, ScheduledRun
from reachlab.engine.paradigms import rules_for
from reachlab.protocols.schema import Protocol
from reachlab.protocols.timeline import RunPlan
from reachlab.storage.session import RunRecord, SessionRecord


class Schedule:
    def __init__(self, protocol: Protocol, record: SessionRecord) -> None:
        self.protocol, self.record = protocol, record
        self.rules = rules_for(protocol, record)

    @property
    def plans(self) -> list[RunPlan]:
        return self.rules.plans()

    @property
    def counted(self) -> list[RunRecord]:
        return self.rules.counted

    @property
    def position(self) -> int:
        """The run in progress or due next."""
        over = {run.position for run in self.counted if run.state != "running"}
        over.update(self.record.skipped)
        planned = len(self.plans)
        return next((at for at in range(planned) if at not in over), planned)

    @property
    def due(self) -> RunPlan | None:
        position, plans = self.position, self.plans
        return plans[position] if position < len(plans) else None

    def assistance(self, position: int) -> float:
        plans = self.plans
        plan = plans[position]
        same_part = [
            run
            for run in self.counted
            if run.position is not None and plans[run.position].part is plan.part
        ]
        for run in same_part:
            if run.position == position:
                return run.assistance
        staircase = plan.part.follow_performance
        scored = [(r.assistance, r.accuracy) for r in same_part if r.accuracy is not None]
        if staircase is None or not scored:
            return plan.assistance
        assistance, accuracy = scored[-1]
        step = -staircase.step if accuracy >= staircase.aim else staircase.step
        return round(min(max(assistance + step, 0.0), staircase.most), 4)

    def training_runs(self) -> list[RunRecord]:
        return self.rules.training_runs()

    @property
    def needs_calibration(self) -> bool:
        return self.rules.needs_calibration(self.due)

    @property
    def rule_asks_for_calibration(self) -> bool:
        return self.rules.recalibrates(self.due)

    def rows(self) -> tuple[ScheduledRun, ...]:
        states: dict[int | None, RunState] = dict.fromkeys(self.record.skipped, "skipped")
        states.update({run.position: run.state for run in self.counted})
        return tuple(
            ScheduledRun(
                plan.mode,
                self.assistance(position),
                plan.trials,
                plan.seconds,
                plan.rest_seconds,
                states.get(position, "pending"),
                plan.sham,
                plan.part.kind,
            )
            for position, plan in enumerate(self.plans)
        )
