"""The commands that cannot be carried out right now, each with the reason."""

from reachlab.engine.clients import commands
from reachlab.engine.clients.commands import Command
from reachlab.engine.session.live import Session
from reachlab.engine.watching.supervisor import Supervisor
from reachlab.sources.base import Source

_NEED_A_SESSION = (
    commands.StartRun,
    commands.StartPractice,
    commands.Pause,
    commands.Resume,
    commands.SkipRun,
    commands.RepeatRun,
    commands.StopRun,
    commands.Calibrate,
    commands.Choose,
    commands.CancelCalibration,
    commands.AcceptDecoder,
    commands.KeepDecoder,
    commands.Rate,
    commands.SetNotes,
    commands.ChooseTracker,
    commands.SetHome,
    commands.MoveSession,
    commands.EndSession,
)
_NEED_A_SOURCE = (commands.BeginSession, commands.CheckTiming)
_STARTS = (commands.StartRun, commands.StartPractice, commands.Resume)


def refusals(
    session: Session | None, source: Source | None, supervisor: Supervisor, checking_timing: bool
) -> dict[type[Command], str]:
    refused: dict[type[Command], str] = {}
    connected = source is not None and not source.ended
    if checking_timing:
        waiting = (*_STARTS, commands.BeginSession, commands.CheckTiming, commands.SetFast)
        refused |= dict.fromkeys(waiting, "The timing check is under way.")
    elif source is not None and source.fast:
        refused[commands.CheckTiming] = "Go back to real time first."
    if fault := supervisor.faults.blocking:
        refused |= dict.fromkeys(_STARTS, fault)
    if supervisor.disk is not None and supervisor.disk.moving:
        refused[commands.MoveSession] = "The session is being copied."
    if session is not None:
        return refused | _of_session(session, connected)
    refused |= dict.fromkeys(_NEED_A_SESSION, "Begin a session first.")
    if not connected:
        refused |= dict.fromkeys(_NEED_A_SOURCE, "Connect an EEG stream first.")
    return refused


def _of_session(session: Session, connected: bool) -> dict[type[Command], str]:
    activity, calibration = session.activity, session.calibration
    due = session.schedule.due
    in_run = session.running and "A run is in progress."
    over = due is None and "All runs are done."
    gone = not connected and "The recording has ended. End the session."
    busy = (calibration.job and "Calibration is under way.") or (
        calibration.offer and "Accept the new decoder, or keep the previous one."
    )
    no_offer = not calibration.offer and "No new decoder is on offer."
    no_decoder = due and due.mode != "offline" and not session.control and "Calibrate first."
    reasons = {
        commands.Connect: "End the session first: it keeps one source throughout.",
        commands.BeginSession: "End this session first.",
        commands.StartRun: in_run or over or gone or busy or no_decoder,
        commands.StartPractice: in_run
        or over
        or gone
        or busy
        or (session.protocol.task == "free" and "Free control has nothing to practise."),
        commands.Pause: activity not in ("running", "resting") and "Nothing is running.",
        commands.Resume: activity != "paused" and "Nothing is paused.",
        commands.CheckTiming: gone
        or (activity in ("running", "resting") and "Pause first: the check plays tones."),
        commands.SkipRun: over,
        commands.ChooseTracker: activity == "running" and "Pause the run first.",
        commands.SetHome: activity == "running" and "Pause the run first.",
        commands.RepeatRun: in_run
        or (not session.schedule.counted and "No run has been done yet."),
        commands.StopRun: not (in_run or session.goes_on) and "No run is in progress.",
        commands.Calibrate: (in_run and "Calibrate between runs.")
        or busy
        or (not session.schedule.training_runs() and "Record an offline run first."),
        commands.CancelCalibration: not calibration.job and "Calibration is not running.",
        commands.Choose: no_offer,
        commands.AcceptDecoder: no_offer,
        commands.KeepDecoder: no_offer,
        commands.Rate: not session.questions and "Nothing is being asked.",
    }
    return {command: reason for command, reason in reasons.items() if isinstance(reason, str)}
