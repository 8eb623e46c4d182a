"""The runs of a protocol that has not begun."""

from reachlab.engine.clients.updates import ScheduledRun
from reachlab.protocols.schema import Protocol
from reachlab.protocols.timeline import plan_runs


def planned_schedule(protocol: Protocol) -> tuple[ScheduledRun, ...]:
    return tuple(
        ScheduledRun(
            run.mode,
            run.assistance,
            run.trials,
            run.seconds,
            run.rest_seconds,
            "pending",
            run.sham,
            run.part.kind,
        )
        for run in plan_runs(protocol)
    )
