"""The words and blocks that several pages share."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from reachlab import __version__
from reachlab.analysis.accuracy import PERMUTATIONS
from reachlab.analysis.pages.blocks import DISCLAIMER, Block, Card, Section, Table, Text, Tone
from reachlab.analysis.results import Accuracy, Finding, SessionResult, Trust, p_text
from reachlab.analysis.review.participant import ParticipantResult
from reachlab.analysis.review.statistics import FEWEST_FOR_WILCOXON, wilcoxon
from reachlab.errors import name_some
from reachlab.protocols.schema import task_title

NONE = "–"
MEANINGS = {
    "offline": "No feedback; cross-validated",
    "assisted": "The decoder alone, without the help",
    "direct": "The participant's own control",
    "sham": "Replayed feedback; they steered nothing",
}

_METHODS = {
    "Accuracy": "A trial is right if the predicted hand ends nearest the cued target. The "
    "predicted hand follows the decoder alone: help and sham feedback move only the hand on the "
    "screen, which is never scored. Intervals are Wilson's, at 95%. Practice runs, repeated runs "
    "and movements that the arm demonstrated do not count.",
    "Offline runs": "Each trial is decoded by a decoder that was trained, with all its choices of "
    "channels and settings, without that trial's run (or block of trials, if there are fewer than "
    "three runs). An excluded trial leaves the score, not the training.",
    "Chance": f"The cues are shuffled {PERMUTATIONS:,} times within each run, arm and phase, a way "
    "out together with its way back. Where trials stop at the target, each shuffled cue stops its "
    "trial where that target would have. For offline runs the spread of the shuffled scores is "
    "widened by √2, because the folds train on each other. The peak over trial time is tested "
    "against the shuffled peaks. Tests are one-sided, at 5% for all kinds of run together (Holm). "
    "The verdict rests on the direct runs, or failing those the assisted, or the offline ones.",
    "Across sessions": "Trials are pooled, and shuffled within their sessions. The trend is a "
    "straight line through each session's accuracy less chance, weighted by trials, with a "
    "two-sided t-test. The Wilcoxon signed-rank test compares each session with its own shuffles.",
    "Source": "The evaluation follows Korik, Sosnik, Siddique and Coyle 2019, Frontiers in "
    "Neurorobotics 13:94, with stricter tests of chance.",
}


def day(started: str) -> str:
    try:
        return f"{datetime.fromisoformat(started):%d %b %Y}".lstrip("0")
    except ValueError:
        return "date unknown"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def interval(score: Accuracy) -> str:
    return "{:.0%} to {:.0%}".format(*score.interval)


def verdict(score: Accuracy) -> str:
    return "✓ Above chance" if score.above_chance else "Not above chance"


def score_cells(score: Accuracy) -> tuple[str, ...]:
    """Under `SCORE_HEADINGS`."""
    return str(score.trials), f"{score.accuracy:.0%}", interval(score), f"{score.chance:.0%}"


SCORE_HEADINGS = ("Trials", "Accuracy", "95% interval", "Chance")


def score_card(kind: str, score: Accuracy) -> Card:
    figure = f"{score.accuracy:.0%}"
    tone: Tone = "good" if score.above_chance else "neutral"
    return Card(kind.capitalize(), MEANINGS[kind], figure, verdict(score), tone, score.sentence)


def finding_card(finding: Finding) -> Card:
    above = finding.above_chance
    said = "" if above is None else "✓ Above chance" if above else "Not above chance"
    figure = finding.form.format(finding.value)
    tone: Tone = "good" if above else "neutral"
    return Card(finding.title, finding.meaning, figure, said, tone, finding.sentence)


def finding_cell(finding: Finding) -> str:
    write, more = finding.form.format, []
    if finding.interval:
        more.append(" to ".join(map(write, finding.interval)))
    if finding.chance is not None:
        more.append(f"chance {write(finding.chance)}")
    first = f"{write(finding.value)}, {counted(finding.trials, 'trial')}"
    return "\n".join(filter(None, [first + " ✓" * bool(finding.above_chance), "; ".join(more)]))


def signal_quality(trust: Trust) -> str:
    text = "not checked"
    if trust.electrodes:
        text = f"{len(trust.bad_electrodes)} of {trust.electrodes} electrodes bad"
        text += f" ({name_some(trust.bad_electrodes, 4)})" * bool(trust.bad_electrodes)
        text += f", {trust.fair_electrodes} fair" * bool(trust.fair_electrodes)
    return text if trust.artefact is None else f"{text}; artefacts {trust.artefact:.0%} of the time"


def interruptions(trust: Trust) -> str:
    named = (
        f"{'on request' if why == 'asked' else why} ({n})" for why, n in trust.interruptions.items()
    )
    return ", ".join(named) or "none"


def warnings(concerns: Sequence[str], most: int | None = None) -> list[Block]:
    """A summary has room for `most`; the rest are only counted."""
    shown = list(concerns[:most])
    if len(shown) < len(concerns):
        shown.append(f"{len(concerns) - len(shown)} more are listed under Data quality.")
    return [Text("\n".join(f"⚠ {concern}" for concern in shown), "warning")] if shown else []


def wilcoxon_table(participant: ParticipantResult) -> Table:
    rows = []
    for kind in participant.overall:
        scores = participant.scores(kind).values()
        tests = (
            wilcoxon([score.accuracy - score.chance for score in scores]),
            wilcoxon([score.peak_accuracy - score.peak_chance for score in scores]),
        )
        rows.append((kind.capitalize(), str(len(scores)), *map(wilcoxon_text, tests)))
    return Table(
        "Wilcoxon test across sessions",
        ("Runs", "Sessions", "Accuracy against chance", "Peak against shuffled peaks"),
        tuple(rows),
        "Whether the participant beats chance session after session, and not only in total.",
    )


def wilcoxon_text(p: float | None) -> str:
    return f"needs at least {FEWEST_FOR_WILCOXON}" if p is None else p_text(p)


def provenance(sessions: Iterable[SessionResult]) -> str:
    listed = list(sessions)
    seeds = f"seed {listed[0].seed}" if len(listed) == 1 else "seeds under Methods"
    simulated = {session.simulated for session in listed}
    data = "simulated data" if simulated == {True} else "recorded data, not simulated"
    data = "some simulated data" if len(simulated) > 1 else data
    return f"Reachlab {__version__} · {seeds} · {data}"


def methods(sessions: Mapping[str, SessionResult]) -> Section:
    blocks: list[Block] = []
    own = {task_title(s.task): s.evaluation for s in sessions.values() if s.evaluation}
    reaches = not all(session.has_own_review for session in sessions.values())
    for heading, text in ((_METHODS if reaches else {}) | own).items():
        blocks += [Text(heading, "heading"), Text(text)]
    rows = tuple(
        (
            name,
            s.protocol,
            s.method,
            s.software_version,
            str(s.seed),
            "yes" if s.simulated else "no",
        )
        for name, s in sessions.items()
    )
    headings = ("Session", "Protocol", "Decoder", "Recorded with", "Seed", "Simulated")
    caption = (
        f"Evaluated with Reachlab {__version__}; the seed also fixes the shuffles. {DISCLAIMER}"
    )
    return Section("Methods", (*blocks, Table("Software and seeds", headings, rows, caption)))
