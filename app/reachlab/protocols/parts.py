"""The parts of a session: runs of one mode, with their feedback."""

from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from reachlab.protocols.section import Fraction, RuleError, Section, any_case, key

MAX_RUNS = 200
EYES = "eyes"
"""The kind of part that every task can have."""
REACH_PART_KEYS = ("repeats", "shown", "follow_performance", "sham")
"""The keys of a part that other tasks have only if they say so."""


def run_title(mode: str, kind: str, assistance: float) -> str:
    """As in "Assisted 40%" or "Imagined"."""
    if mode != "assisted":
        return (kind or mode).capitalize()
    return f"{kind.capitalize()}, {assistance:.0%} help" if kind else f"Assisted {assistance:.0%}"


class Staircase(Section):
    aim: Fraction = key(
        "Aim", "Assistance falls after a run with this accuracy or more, else it rises.", 0.6
    )
    step: float = key("Step", "How far it falls or rises.", 0.1, gt=0, le=0.5)
    most: Fraction = key("Most", "It never rises above this.", 0.7)


MODES_OF_KEY = {
    "shown": ("offline",),
    "assistance": ("assisted",),
    "follow_performance": ("assisted",),
    "sham": ("assisted", "direct"),
}
"""The keys of a part that only some modes can have."""


class Part(Section):
    mode: Annotated[Literal["offline", "assisted", "direct"], any_case] = key(
        "Mode", "offline: no feedback. assisted: helped towards the goal. direct: no help."
    )
    kind: Annotated[str, any_case] = key(
        "Kind", "eyes, for eye runs; or one of the task's own, such as imagined.", "", max_length=40
    )
    runs: int = key("Runs", "How many runs this part has.", 1, ge=1, le=MAX_RUNS)
    repeats: int = key("Repeats", "Blocks for each target in a run.", 1, ge=1, le=100)
    shown: bool = key(
        "Show the movement", "The arm shows each movement first. That one is not scored.", False
    )
    assistance: tuple[Fraction, ...] = key(
        "Assistance", "The computer's share of the steering: one value, or one for each run.", ()
    )
    follow_performance: Staircase | None = key(
        "Follow performance", "After the first run, set the help by the last run's accuracy.", None
    )
    sham: str = key(
        "Sham feedback",
        "Steer the arm from another run instead. 'last' takes the participant's latest real "
        "online run; or give the path of a run's .xdf file.",
        "",
    )
    instructions: str = key("Instructions", "Shown before the part begins.", "", max_length=2000)

    @field_validator("assistance", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _fits_its_mode(self) -> Self:
        if self.mode == "assisted" and len(self.assistance) not in (1, self.runs):
            raise RuleError(
                f"give 'assistance' one value, or one for each of the {self.runs} runs, not "
                f"{len(self.assistance)}",
                "assistance",
            )
        for name, modes in MODES_OF_KEY.items():
            used = any(self.assistance) if name == "assistance" else getattr(self, name)
            if used and self.mode not in modes:
                raise RuleError(f"only a part that is {' or '.join(modes)} can have '{name}'", name)
        return self
