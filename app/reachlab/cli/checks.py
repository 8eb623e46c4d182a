"""`reachlab doctor`, `timing` and `replay`: evidence that things run as they should."""

from dataclasses import asdict
from pathlib import Path

import click

from reachlab.cli.output import PATH, json_option, print_json, print_table, progress_bar, say, warn
from reachlab.errors import InputError
from reachlab.stage.qt import has_screen


@click.command()
@click.argument("session", type=PATH)
@json_option
def replay(session: Path, as_json: bool) -> None:
    """Decode a stored session again, and compare the output with what was stored."""
    from reachlab.engine.replay import replay_session

    with progress_bar() as bar:
        runs = replay_session(session, bar)
    problems = [run.problem for run in runs if run.problem]
    differences = [run.max_difference for run in runs if run.max_difference is not None]
    if not differences:
        raise InputError(
            problems[-1]
            if problems
            else f"No decoder ran in {session}, so there is nothing to replay. Choose a session "
            "with assisted or direct runs."
        )
    for run in runs:
        if run.problem:
            warn(f"{run.file} was not replayed. {run.problem}")
    if as_json:
        print_json({"max_difference": max(differences), "runs": [asdict(run) for run in runs]})
        return
    print_table(
        ("File", "Outputs", "Largest difference"),
        ((r.file, str(r.outputs), f"{r.max_difference:.1e}") for r in runs if r.outputs),
    )


@click.command()
@click.option("--source", default="sim", show_default=True, help="Best the amplifier: lsl[:NAME].")
@click.option("--screen", default="", help="The participant's monitor. [default: the primary one]")
@click.option("--session", type=PATH, help="Store the result with this finished session.")
@json_option
def timing(source: str, screen: str, session: Path | None, as_json: bool) -> None:
    """Measure the decoding loop, the frame intervals and the cue onsets on this computer."""
    from reachlab.cli.reporter import terminal_reporter
    from reachlab.engine.clients.commands import Connect, ShowStage
    from reachlab.engine.headless import check_timing
    from reachlab.stage.process import start_stage
    from reachlab.storage.session import changing_record

    if session is not None:
        with changing_record(session):
            pass  # A session that cannot be changed is refused before the wait.
    say("Checking the timing. It takes about 20 s, and plays some tones.")
    with terminal_reporter() as reporter:
        result = check_timing(
            Connect(source),
            ShowStage(has_screen(), screen),
            reporter,
            lambda address: start_stage(address, windowed=has_screen()),
        )
    if session is not None:
        with changing_record(session) as record:
            record.timing = result
    if as_json:
        print_json(result.model_dump())
        return
    for measurement in result.measurements:
        click.echo(measurement.sentence)


@click.command()
@click.option("--out", type=PATH, help="The study folder to check. [default: the window's]")
@json_option
def doctor(out: Path | None, as_json: bool) -> None:
    """Check the screen, OpenGL, sound, LSL and disk, and say how to mend what is missing.

    It exits with 1 if any of them is bad.
    """
    from reachlab.doctor.examination import examine
    from reachlab.preferences import Preferences

    found = []
    for each in examine(out or Preferences.load().study):
        found.append(each)
        if not as_json:
            click.echo(f"{each.status:<5} {each.name:<13} {each.text}")
    if as_json:
        print_json({"checks": [asdict(each) for each in found]})
    click.get_current_context().exit(int(any(each.status == "bad" for each in found)))


COMMANDS = (doctor, replay, timing)
