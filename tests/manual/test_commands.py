"""Each page's commands are run in order, as a reader would, in a folder with a study and some
recordings. The simulated participant stands in for the amplifier."""

import shutil

import pytest
from click.testing import CliRunner

from reachlab.cli import reachlab as command_line
from tests.engine.drivers import reachlab, wait_until
from tests.manual.inputs import write_inputs
from tests.manual.pages import PAGES, blocks, commands

SIM = "sim:channels=16,rate=125"
# What a reader must supply, and how its absence is named.
NEEDS_EQUIPMENT = {"serial_port=": "COM3", "--cluster": "cluster"}


def finish(*arguments):
    return CliRunner().invoke(command_line, arguments, catch_exceptions=False)


def begin_session(arguments, folder):
    """A whole one takes up to an hour, so it is cut off in its first run."""
    if "--resume" in arguments:
        begin_session([each for each in arguments if each != "--resume"], folder)
    before = set(folder.rglob("*.xdf"))
    with reachlab(*arguments, "--headless", "--fast") as process:
        wait_until(lambda: set(folder.rglob("*.xdf")) - before or process.poll() is not None)
        process.kill()
        assert set(folder.rglob("*.xdf")) - before, process.stderr.read()


def without_equipment(arguments):
    """No LSL amplifier or tracker is there."""
    changed = [SIM if each == "lsl" or each.startswith("lsl:") else each for each in arguments]
    return changed[: changed.index("--tracker")] if "--tracker" in changed else changed


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    write_inputs(folder)
    session = ["demo", "--source", SIM, "--out", str(folder / "study"), "--participant", "P01"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REACHLAB_HOME", str(tmp_path_factory.mktemp("home")))
        assert finish("run", *session, "--headless", "--fast").exit_code == 0
    return folder


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if commands(text)])
def test_the_commands_of_a_page_work(page, prepared, tmp_path, monkeypatch):
    folder = shutil.copytree(prepared, tmp_path / "lab")
    monkeypatch.chdir(folder)
    for shown in commands(PAGES[page]):
        line, arguments = " ".join(shown), without_equipment(shown)
        if arguments[0] == "run":
            # In a folder of its own, so that the next commands find only the finished session.
            arguments[arguments.index("--out") + 1] = str(tmp_path / "begun")
            begin_session(arguments, tmp_path / "begun")
            continue
        result = finish(*arguments)
        if missing := [name for sign, name in NEEDS_EQUIPMENT.items() if sign in line]:
            assert result.exit_code == 2 and missing[0] in result.stderr, line
            continue
        if arguments[0] == "doctor":
            # Its exit status tells whether this computer has a sound device.
            assert "good  installation" in result.stdout
            continue
        assert result.exit_code == 0, f"{line}\n{result.stderr}"
        for option in {"--out", "--bids", "--page"} & {*arguments}:
            assert (folder / arguments[arguments.index(option) + 1]).exists(), line
    for code in blocks(PAGES[page], "python"):
        exec(code, {})
