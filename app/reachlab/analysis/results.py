"""The outcomes of scoring and calibration, as plain values that the window and reports show."""

import re
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from reachlab.analysis.pages.blocks import Block, Picture

LEVEL = 0.05
KINDS = ("offline", "assisted", "direct", "sham")
_FIGURES = ("accuracy", "interval", "chance", "p", "peak_accuracy", "peak_p", "position_error")


def telling_kind(kinds: Collection[str]) -> str:
    """The kind of run that says most about the participant's own control; empty if none does."""
    return next((kind for kind in ("direct", "assisted", "offline") if kind in kinds), "")


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def unbroken(sentence: str) -> str:
    """A line must not break inside "p = 0.01"."""
    return re.sub(r"p ([=<]) ", "p\N{NBSP}\\1\N{NBSP}", sentence)


@dataclass(frozen=True)
class Accuracy:
    """How often the predicted hand was nearest the cued target. All are fractions."""

    trials: int
    accuracy: float
    """At the trials' end."""
    interval: tuple[float, float]
    """The 95% Wilson interval of `accuracy`."""
    chance: float
    p: float
    level: float = field(default=LEVEL, kw_only=True)
    """What `p` must stay under; stricter where several kinds of run are tested together."""

    @property
    def above_chance(self) -> bool:
        return self.p < self.level

    def summary(self) -> dict[str, Any]:
        keys = ("trials", "accuracy", "interval", "chance", "p", "above_chance")
        return {key: getattr(self, key) for key in keys}

    @property
    def sentence(self) -> str:
        low, high = self.interval
        verdict = "is above" if self.above_chance else "cannot be told from"
        if high < self.chance:
            verdict = "is not above"
        p = p_text(self.p)
        if self.level <= self.p < LEVEL:
            p += f", and with several kinds of run to test it takes p < {self.level:.3f}"
        return (
            f"{self.accuracy:.0%} of {self.trials} trials were right (95% interval {low:.0%} to "
            f"{high:.0%}). That {verdict} the chance level of {self.chance:.0%} ({p})."
        )


@dataclass(frozen=True)
class Score(Accuracy):
    """An accuracy with its course over trial time."""

    peak_accuracy: float
    peak_p: float
    """Of the peak over trial time, against the peaks of the permutations."""
    position_error: float | None
    """The mean 3D distance from the ideal path, in seconds of movement at full speed."""
    seconds: tuple[float, ...]
    """Trial time, for the three curves."""
    accuracy_curve: tuple[float, ...]
    chance_curve: tuple[float, ...]
    chance_limit_curve: tuple[float, ...]
    """What 95% of the permutations stay under."""
    peak_chance: float = 0.0
    """The mean of the permutations' peaks."""
    permuted: tuple[int, ...] = ()
    """How many of the labellings, the true one among them, got 0, 1, 2 and so on trials right."""

    def summary(self) -> dict[str, Any]:
        """Everything but the curves."""
        return super().summary() | {key: getattr(self, key) for key in _FIGURES}


@dataclass(frozen=True)
class Finding:
    """One headline figure that is not the accuracy of reaches, such as a correlation."""

    key: str
    """Its name in JSON and spreadsheets, such as `position_r`."""
    title: str
    meaning: str
    """What it measures, in one short line."""
    value: float
    sentence: str
    """With its trial count, its interval and its chance level."""
    trials: int
    form: str = "{:.0%}"
    """How `value`, `interval` and `chance` are written."""
    interval: tuple[float, float] | None = None
    chance: float | None = None
    p: float | None = None

    @property
    def above_chance(self) -> bool | None:
        return None if self.p is None else self.p < LEVEL

    def summary(self) -> dict[str, Any]:
        keys = ("value", "trials", "interval", "chance", "p", "above_chance", "sentence")
        return {key: getattr(self, key) for key in keys}

    @classmethod
    def of(cls, accuracy: Accuracy, key: str, title: str, meaning: str) -> "Finding":
        return cls(
            key,
            title,
            meaning,
            accuracy.accuracy,
            accuracy.sentence,
            accuracy.trials,
            interval=accuracy.interval,
            chance=accuracy.chance,
            p=accuracy.p,
        )


@dataclass(frozen=True)
class Option:
    label: str
    note: str = ""
    picture: Picture | None = None


@dataclass(frozen=True)
class Choice:
    """Something that a calibration has decided, and that the experimenter can decide otherwise."""

    key: str
    title: str
    help: str
    options: tuple[Option, ...]
    chosen: tuple[str, ...]
    """The labels that this calibration used."""
    count: int | None = None
    """How many must be chosen; None for any number."""


@dataclass(frozen=True)
class CalibrationResult:
    method: str
    score: Score | None
    """From folds that took no part in training or selection; None where `findings` stand in."""
    channels: tuple[str, ...]
    """Every channel that the decoder reads."""
    importance: dict[str, dict[str, float]]
    """By arm, the chosen channels and their share, the largest being 1."""
    simulated: bool
    warnings: tuple[str, ...] = ()
    controls: dict[str, Score] = field(default_factory=dict)
    """What `eyes` alone and `muscles` alone achieve, where the recording lets them be tried."""
    findings: tuple[Finding, ...] = ()
    figures: dict[str, Any] = field(default_factory=dict)
    """Further JSON keys of `calibrate`, such as `r`."""
    blocks: tuple[Block, ...] = ()
    """Shown with the offer. Like the choices' pictures, they are not kept in the session."""
    choices: tuple[Choice, ...] = ()

    @property
    def sentence(self) -> str:
        return self.score.sentence if self.score else " ".join(f.sentence for f in self.findings)

    @property
    def above_chance(self) -> bool | None:
        """None if nothing was tested."""
        telling = self.score or next(iter(self.findings), None)
        return telling.above_chance if telling else None

    @property
    def headline(self) -> Finding:
        if self.score is None:
            return self.findings[0]
        return Finding.of(self.score, "accuracy", "Accuracy", "Cross-validated")

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.method,
            **(self.score.summary() if self.score else {}),
            **self.figures,
            "channels": self.channels,
            "chosen_channels": {arm: list(found) for arm, found in self.importance.items()},
            "controls": {name: score.summary() for name, score in self.controls.items()},
            "simulated": self.simulated,
            "warnings": self.warnings,
        }

    def stored(self) -> dict[str, Any]:
        choices = tuple(replace(choice, options=()) for choice in self.choices)
        return asdict(replace(self, blocks=(), choices=choices))


@dataclass(frozen=True)
class RunResult:
    file: Path
    mode: str
    assistance: float
    seconds: float
    trials: int
    score: Score | None
    """None if no decoder was running, or if the run has no trial."""
    counts: bool
    """False for a practice run, and for one that was repeated."""
    note: str = ""
    """Such as "stopped early", or what is wrong with the file."""
    position: int | None = None
    """Its place in the schedule, from 0; None for a practice run."""
    sham: bool = False
    ratings: dict[str, int] = field(default_factory=dict)
    kind: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    """Its paradigm's own, by JSON key."""

    def summary(self) -> dict[str, Any]:
        own = {key: value for key, value in vars(self).items() if key not in ("score", "figures")}
        scored = self.score.summary() if self.score else dict.fromkeys(_FIGURES)
        return own | scored | self.figures


@dataclass(frozen=True)
class Trust:
    concerns: tuple[str, ...]
    """Reasons to doubt the figures, in sentences."""
    maybe_not_brain: bool
    electrodes: int
    """How many were checked; `bad_electrodes` were bad at the start of some run."""
    bad_electrodes: tuple[str, ...]
    fair_electrodes: int
    artefact: float | None
    """The share of trial time in which the decoder held back; None if none was running."""
    interruptions: dict[str, int]
    excluded: int


@dataclass(frozen=True)
class SessionResult:
    folder: Path
    participant: str
    protocol: str
    method: str
    started: str
    simulated: bool
    seed: int
    software_version: str
    notes: str
    runs: tuple[RunResult, ...]
    by_mode: dict[str, Score]
    """The cross-validated `offline` runs, and the pooled `assisted`, `direct` and `sham` runs,
    where there are any."""
    controls: dict[str, Score]
    """What `eyes` alone and `muscles` alone achieve on the offline trials."""
    trust: Trust
    sentence: str
    task: str = "reach"
    findings: tuple[Finding, ...] = ()
    """For a paradigm other than cued reaches, in place of `by_mode`."""
    checked: tuple[str, ...] = ()
    """Likewise in place of `controls`."""
    evaluation: str = ""
    """How such a paradigm's figures were worked out."""

    @property
    def has_own_review(self) -> bool:
        return self.task not in ("reach", "free")

    @property
    def unchecked(self) -> list[str]:
        """The checks that the recording did not allow, so that their silence means nothing."""
        made = {*self.controls, *self.checked, *["electrodes"] * bool(self.trust.electrodes)}
        return [name for name in ("electrodes", "eyes", "muscles") if name not in made]

    def summary(self) -> dict[str, Any]:
        kind = telling_kind(self.by_mode)
        telling = self.by_mode[kind] if kind else next(iter(self.findings), None)
        return {
            "session": self.folder,
            "participant": self.participant,
            "protocol": self.protocol,
            "task": self.task,
            "simulated": self.simulated,
            "seed": self.seed,
            "verdict": self.sentence,
            "above_chance": telling.above_chance if telling else None,
            "concerns": self.trust.concerns,
            "unchecked": self.unchecked,
            "runs": [run.summary() for run in self.runs],
            "modes": {mode: score.summary() for mode, score in self.by_mode.items()},
            "findings": {finding.key: finding.summary() for finding in self.findings},
        }
