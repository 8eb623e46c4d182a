"""Describing a session: to the window and to the participant."""

from dataclasses import replace

from reachlab.engine.clients.updates import SessionStatus
from reachlab.engine.session.live import Session
from reachlab.tasks.base import resting_scene
from reachlab.tasks.cues import cue_text
from reachlab.tasks.scene import Scene

_QUESTIONS = {"fatigue": "How tired are you?", "effort": "How much effort did that run take?"}


def session_status(session: Session) -> SessionStatus:
    schedule, record = session.schedule, session.record
    run = session.run if session.running else None
    practising = run is not None and run.record.position is None
    elapsed = run.task.elapsed if run else 0.0
    rows, settings = schedule.rows(), session.protocol.settings
    rest_left = session.rest_left / session.info.sfreq
    to_come = sum(r.seconds + r.rest_seconds for r in rows if r.state in ("pending", "running"))
    return SessionStatus(
        folder=session.folder.path,
        participant=record.participant,
        protocol=record.protocol,
        arms=record.arms,
        activity=session.activity,
        schedule=rows,
        position=schedule.position,
        practising=practising,
        run_elapsed=elapsed,
        trials_done=len(run.task.right) if run else 0,
        rest_left=rest_left,
        seconds_left=to_come + rest_left - (0.0 if practising else elapsed) if to_come else 0.0,
        runs_recorded=len(record.runs) - session.running,
        decoder=session.control.file if session.control else "",
        calibration=session.calibration.status(),
        needs_calibration=not session.running and schedule.needs_calibration,
        automatic=session.automatic,
        question=_question(session),
        decoder_result=session.calibration.in_use,
        news=schedule.rules.news(),
        flickers=bool(schedule.rules.flicker_frequencies()),
        moves_hands=settings is None or settings.tracks_hand,
    )


def scene(session: Session) -> Scene:
    cues, run, due = session.protocol.cues, session.run, session.schedule.due
    settings = session.protocol.settings
    shown = Scene() if settings and not settings.shows_arms else resting_scene(session.protocol)
    if run is not None and run.active:
        shown = replace(shown, caption=cue_text(cues, "paused")) if run.paused else run.task.scene()
    elif due is None:
        shown = replace(shown, caption=cue_text(cues, "finished"))
    elif session.questions:
        shown = replace(shown, question=_question(session))
    elif due.first_of_part and due.part.instructions:
        shown = replace(shown, instructions=due.part.instructions)
    else:
        shown = replace(shown, caption=cue_text(cues, "paused" if session.held else "rest"))
    if due is not None and session.activity != "running" and not shown.question:
        shown = replace(shown, flicker_ahead=session.schedule.rules.flicker_frequencies())
    return replace(shown, simulated=session.info.simulated)


def _question(session: Session) -> str:
    return _QUESTIONS[session.questions[0]] if session.questions else ""
