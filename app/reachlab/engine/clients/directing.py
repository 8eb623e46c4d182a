"""Carrying out the commands that are about a session under way."""

from reachlab.engine.clients import commands as cmd
from reachlab.engine.session.live import Session


def direct(session: Session, command: cmd.Command) -> None:
    match command:
        case cmd.StartRun():
            session.start_run()
        case cmd.StartPractice():
            session.start_practice()
        case cmd.Pause():
            session.pause()
        case cmd.Resume():
            session.resume()
        case cmd.SkipRun():
            session.skip()
        case cmd.RepeatRun():
            session.repeat()
        case cmd.StopRun():
            session.stop_run()
        case cmd.Calibrate():
            session.calibrate(asked=True)
        case cmd.Choose(choices):
            session.decide(accept=False)
            session.calibrate(asked=True, choices=choices)
        case cmd.CancelCalibration():
            session.calibration.cancel()
        case cmd.AcceptDecoder() | cmd.KeepDecoder():
            session.decide(accept=isinstance(command, cmd.AcceptDecoder))
        case cmd.Rate(value):
            session.rate(value)
        case cmd.SetNotes(text):
            session.record.notes = text
            session.folder.save()
