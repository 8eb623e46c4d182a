"""What the participant's monitor made of the flicker."""

from collections.abc import Sequence

from reachlab.analysis.pages.blocks import Table, Text
from reachlab.analysis.pages.wording import NONE
from reachlab.analysis.review.stored import SessionRun
from reachlab.protocols.directions import flicker_hz
from reachlab.signals.ticks import TICK_RATE
from reachlab.tasks.flicker import MOST_DROPPED, NOT_LOCKED, monitor_warning

_LEAST_SHOWN = 0.9


class Frames:
    """Those of one run, as the stage reported them."""

    def __init__(self, run: SessionRun) -> None:
        assert run.stored is not None
        reports, trials = run.stored.named("flicker-frames"), run.stored.trials
        self.number = run.number
        self.total = sum(report["frames"] for report in reports)
        self.dropped = sum(report["dropped"] for report in reports)
        self.locked = all(report["locked"] for report in reports)
        self.rates = sorted({report["refresh_hz"] for report in reports})
        self.seconds = sum(report["frames"] / report["refresh_hz"] for report in reports)
        self.cued_seconds = sum(trial.stop - trial.start for trial in trials) / TICK_RATE
        self.frequencies = [hz for name in trials[0].choices if (hz := flicker_hz(name))]

    @property
    def figures(self) -> dict[str, float]:
        return {"frames": self.total, "dropped_frames": self.dropped}


def frame_table(runs: Sequence[Frames]) -> Table | Text:
    if not any(run.total for run in runs):
        return Text("No flicker was shown, as in a headless or a fast-forwarded session.")
    rows = (
        (
            str(run.number),
            ", ".join(f"{rate:.4g} Hz" for rate in run.rates) or NONE,
            f"{run.seconds:.0f} of {run.cued_seconds:.0f} s",
            str(run.total),
            f"{run.dropped} ({run.dropped / run.total:.1%})" if run.total else NONE,
            ("yes" if run.locked else "no") if run.total else NONE,
        )
        for run in runs
    )
    return Table(
        "The monitor's frames",
        ("Run", "Monitor", "Flicker shown", "Frames", "Dropped", "Vertical sync"),
        tuple(rows),
        "Counted in the participant's view. Only a photodiode shows what left the monitor.",
    )


def frame_concerns(runs: Sequence[Frames], simulated: bool) -> list[str]:
    concerns = [monitor_warning(run.frequencies, rate) for run in runs for rate in run.rates]
    concerns += [NOT_LOCKED for run in runs if not run.locked]
    if dropping := [run for run in runs if run.dropped > MOST_DROPPED * run.total]:
        share = max(run.dropped / run.total for run in dropping)
        concerns.append(f"The flicker lost up to {share:.0%} of its frames, in {_named(dropping)}.")
    # The simulated participant needs no screen.
    if not simulated and (dark := [r for r in runs if r.seconds < _LEAST_SHOWN * r.cued_seconds]):
        concerns.append(f"The participant's view left out some or all flicker in {_named(dark)}.")
    return [concern for concern in dict.fromkeys(concerns) if concern]


def _named(runs: Sequence[Frames]) -> str:
    return ("run " if len(runs) == 1 else "runs ") + ", ".join(str(run.number) for run in runs)
