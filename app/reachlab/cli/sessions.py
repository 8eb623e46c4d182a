"""`reachlab demo` and `reachlab run`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reachlab.cli.output import PATH, SEED, json_option, print_json, say, warn
from reachlab.cli.reports import print_session
from reachlab.cli.sources import source_option
from reachlab.errors import InputError
from reachlab.stage.qt import has_screen

if TYPE_CHECKING:
    from reachlab.engine.clients.commands import BeginSession, Connect
    from reachlab.ui.app import Launch

headless_option = click.option("--headless", is_flag=True, help="No window: go from run to run.")


@click.command()
@click.option("--out", type=PATH, help="The study folder. [default: Reachlab in Documents]")
@click.option("--seed", default=0, type=SEED, help="For the order of trials and the simulator.")
@click.option("--fast", is_flag=True, help="Drop real time in the window too.")
@headless_option
@json_option
def demo(out: Path | None, seed: int, fast: bool, headless: bool, as_json: bool) -> None:
    """A short whole session on the simulated participant, then its report."""
    from reachlab.analysis.report import write_report
    from reachlab.engine.clients.commands import BeginSession, Connect
    from reachlab.paths import default_study_folder

    if headless or not has_screen():
        reason = "As asked" if headless else "There is no screen, so"
        say(f"{reason} the demo runs headless, and as fast as it can.")
        headless = fast = True
    request = BeginSession(out or default_study_folder(), "demo", "demo", seed=seed, automatic=True)
    if folder := _run(request, Connect("sim", seed), headless, fast, as_json):
        print_session(write_report(folder, folder / "report.html"), as_json)
        say(f"The report is {folder / 'report.html'}")


@click.command()
@click.argument("protocol")
@source_option
@click.option("--out", required=True, type=PATH, help="The study folder.")
@click.option("--participant", default="01", show_default=True, help="A pseudonym.")
@click.option("--decoder", type=PATH, help="Use this decoder instead of calibrating one.")
@click.option("--method", help="Calibrate this method instead of the protocol's.")
@click.option("--montage", type=PATH, help="A montage that was saved on the Electrodes page.")
@click.option("--tracker", help="The hand's: mouse, lsl, lsl:NAME or channels. [default: auto]")
@click.option("--kinematics", metavar="X,Y,Z", help="The hand's channels: right, up and away.")
@click.option("--tracker-unit", metavar="m|cm|mm", help="The unit of those channels.")
@click.option("--seed", type=SEED, help="For the order of trials and the simulator.")
@click.option("--resume", is_flag=True, help="Go on with the participant's interrupted session.")
@click.option("--spare", type=PATH, help="With --headless: the folder to go on in if --out fails.")
@headless_option
@click.option("--fast", is_flag=True, help="Drop real time, for sim and recordings.")
@json_option
def run(
    protocol: str,
    source: str,
    out: Path,
    participant: str,
    decoder: Path | None,
    method: str | None,
    montage: Path | None,
    tracker: str | None,
    kinematics: str | None,
    tracker_unit: str | None,
    seed: int | None,
    resume: bool,
    spare: Path | None,
    headless: bool,
    fast: bool,
    as_json: bool,
) -> None:
    """Run a session of a built-in protocol or a .toml file."""
    from reachlab.analysis.session import review_session
    from reachlab.engine.clients.commands import BeginSession, Connect
    from reachlab.engine.session.resuming import resume_latest

    chosen = {
        "source": tracker,
        "channels": kinematics and kinematics.split(","),
        "unit": tracker_unit,
    }
    tracking: dict[str, object] = {name: value for name, value in chosen.items() if value}
    request = BeginSession(out, participant, protocol, decoder, method, seed, tracking=tracking)
    if resume:
        request = resume_latest(request)
    connect = Connect(source, request.seed, montage)
    if folder := _run(request, connect, headless, fast, as_json, spare):
        print_session(review_session(folder), as_json)


def open_window(launch: "Launch | None") -> Path | None:
    if not has_screen():
        raise InputError(
            "There is no screen to open the window on. Start Reachlab from a desktop, or use "
            "`reachlab demo` or `reachlab run ... --headless`."
        )
    from reachlab.ui.app import run_window

    return run_window(launch)


def _run(
    request: "BeginSession",
    connect: "Connect",
    headless: bool,
    fast: bool,
    as_json: bool,
    spare: Path | None = None,
) -> Path | None:
    if headless:
        from reachlab.cli.reporter import terminal_reporter
        from reachlab.engine.headless import run_headless
        from reachlab.stage.process import start_stage

        if not fast:
            _remember_study(request.study)
        with terminal_reporter() as reporter:
            return run_headless(
                request,
                connect,
                fast,
                reporter,
                lambda address: start_stage(address, windowed=False),
                spare,
            )
    from reachlab.engine.clients.takeover import find_orphan
    from reachlab.engine.session.hand_tracking import tracking_settings
    from reachlab.engine.session.plan import check_request
    from reachlab.storage.session_lock import is_in_use
    from reachlab.ui.app import Launch

    # If only its window crashed, the session is still in use, and the new window takes it over.
    if as_json or not (request.resume and is_in_use(request.resume) and find_orphan()):
        tracking_settings(check_request(request))
    folder = open_window(Launch(connect, request, fast, close_when_done=as_json))
    if folder is None:
        warn("The window was closed before a session began.")
        if as_json:
            print_json({"session": None, "runs": []})
    return folder


def _remember_study(study: Path) -> None:
    """So that the window looks there for a session to resume."""
    from reachlab.preferences import Preferences

    preferences = Preferences.load()
    preferences.last_study = study.absolute()
    with contextlib.suppress(InputError):
        preferences.save()


COMMANDS = (demo, run)
