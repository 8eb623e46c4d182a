"""How sessions, runs and times are put into words, the same way on every page."""

import math
from datetime import datetime

from reachlab.engine.clients.updates import ScheduledRun, SessionStatus
from reachlab.protocols.directions import WORDS
from reachlab.protocols.parts import run_title
from reachlab.protocols.schema import Protocol
from reachlab.signals.stream import StreamInfo


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "until stopped"
    hours, rest = divmod(math.ceil(seconds), 3600)
    minutes, whole_seconds = divmod(rest, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {whole_seconds:02} s" if minutes else f"{whole_seconds} s"


def moment(started: datetime | str) -> str:
    """A session's start in local time; a text that is no date is shown as it is."""
    try:
        time = datetime.fromisoformat(str(started)).astimezone()
    except ValueError:
        return str(started)
    return f"{time.day} {time:%b %Y, %H:%M}"


def mode_name(mode: str, assistance: float, sham: bool = False, kind: str = "") -> str:
    name = run_title(mode, kind, assistance)
    return f"{name}, sham" if sham else name


def run_name(run: ScheduledRun) -> str:
    return mode_name(run.mode, run.assistance, run.sham, run.kind)


def stream_summary(stream: StreamInfo) -> str:
    return f"{count(len(stream.channels), 'channel')} at {stream.sfreq:g} Hz"


def time_left(session: SessionStatus) -> str:
    if session.activity == "finished":
        return "Nothing left to run"
    if math.isinf(session.seconds_left):
        return "Runs until stopped"
    return f"At most {duration(session.seconds_left)} left"


def place(session: SessionStatus) -> str:
    """Where the session is, in a few words."""
    if session.practising:
        return "Practice run"
    if session.position >= len(session.schedule):
        return "Finished"
    return f"Run {session.position + 1} of {len(session.schedule)}"


def headline(session: SessionStatus) -> str:
    """What is happening right now."""
    paused = "Paused · " if session.activity == "paused" else ""
    if session.practising:
        return f"{paused}Practice run"
    if session.activity == "finished" or session.position >= len(session.schedule):
        return f"{paused}The session is finished"
    run = session.schedule[session.position]
    name = f"{place(session)} · {run_name(run)}"
    if run.state == "running":
        done = f"{session.trials_done} of {count(run.trials, 'trial')}"
        return f"{paused}{name} · {done if run.trials else duration(session.run_elapsed)}"
    if session.activity != "waiting" and session.rest_left > 0:
        return f"{paused}Rest, {duration(session.rest_left)} · Next: {name}"
    return f"{paused}Next: {name}"


def event_name(marker: str) -> str:
    """A marker as a plot names it; empty for one that only repeats or follows another."""
    kind, *details = marker.split("/")
    if kind in ("cue", "move") and details and ":" in details[0]:
        arm, _, direction = details[0].partition(":")
        words = "home" if "back" in details else WORDS.get(direction, direction)
        return f"Cue: {arm} arm" if kind == "cue" else f"Move {words}"
    if kind == "move" and details:
        return details[0][:1].upper() + details[0][1:]
    if kind == "trial-end":
        return details[0].capitalize() if details else "End"
    if kind in ("sound", "hold", "pause", "announce", "artefact-over"):
        return ""
    return " ".join([kind.replace("-", " ").capitalize(), *details])


def options(protocol: Protocol) -> str:
    """What a protocol does beyond its schedule of runs."""
    decoder, parts = protocol.decoder, protocol.parts
    every, below = decoder.recalibrate_every, decoder.recalibrate_below
    phrases = {
        "Recalibrates after every online run": every == 1,
        f"Recalibrates after every {every} online runs": every > 1,
        f"Recalibrates after a run below {below:.0%}": below,
        "Zeroes the baseline before each online run": decoder.zero_baseline,
        "Starts from the last session's decoder": decoder.start_from_last,
        "Keeps the last decoder's features": decoder.keep_features,
        "Assistance follows performance": any(part.follow_performance for part in parts),
        "Has sham feedback": any(part.sham for part in parts),
        f"Asks for {' and '.join(protocol.ratings)} ratings in the rests": protocol.ratings,
    }
    return " · ".join(phrase for phrase, applies in phrases.items() if applies)
