"""The launcher, with stand-ins for the installers so that nothing is downloaded."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer.launcher import system

ROOT = Path(__file__).resolve().parents[2]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are Linux programs")

REPORT = """
import json, os, sys
print(json.dumps({"arguments": sys.argv[1:], "cwd": os.getcwd(), **os.environ}))
sys.exit(int(os.environ.get("EXIT", 0)))
"""
# Installs programs that report how they were called; asked to, it dies with the launcher.
UV = f"""
import os, sys, time
from pathlib import Path
if "install" in sys.argv:
    with open(os.environ["LOG"], "a") as log:
        print(*sys.argv[1:], file=log)
    if "DIE" in os.environ:
        os.kill(os.getppid(), 9)
        sys.exit(1)
    print("chatter")
    time.sleep(float(os.environ.get("LINGER", 0)))
    python = Path(sys.argv[sys.argv.index("--python") + 1])
    for name in ("reachlab", "ruff", "mypy", "lint-imports"):
        python.with_name(name).write_text("#!{sys.executable} -S" + {REPORT!r})
        python.with_name(name).chmod(0o755)
    (next(python.parents[1].glob("lib/*/site-packages")) / "pytest.py").write_text({REPORT!r})
"""


def write_program(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


class Checkout:
    def __init__(self, folder):
        self.root, self._log = folder / "my chéckout", folder / "installs.log"
        shutil.copytree(ROOT / "installer", self.root / "installer")
        shutil.copy(ROOT / "pyproject.toml", self.root)
        write_program(folder / "bin" / "uv", f"#!{sys.executable} -S{UV}")
        if xvfb := shutil.which("Xvfb"):
            (folder / "bin" / "Xvfb").symlink_to(xvfb)
        self._variables = {"PATH": str(folder / "bin"), "LOG": str(self._log)}

    def start(self, *arguments, **variables):
        return subprocess.Popen(
            [sys.executable, "-S", self.root / "installer" / "launch.py", *arguments],
            cwd=self.root.parent,
            env=self._variables | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def launch(self, *arguments, **variables):
        process = self.start(*arguments, **variables)
        output, errors = process.communicate()
        return process.returncode, [json.loads(line) for line in output.splitlines()], errors

    @property
    def installs(self):
        return self._log.read_text().splitlines()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@on_linux
def test_arguments_folder_output_and_exit_code_are_reachlabs(checkout):
    code, (seen,), errors = checkout.launch("info", "a b.edf", EXIT="2")
    assert (code, seen["arguments"]) == (2, ["info", "a b.edf"])
    assert seen["cwd"] == str(checkout.root.parent)
    assert "LSLAPICFG" not in seen
    assert "chatter" in errors


@on_linux
def test_the_demo_stays_on_loopback_unless_told_otherwise(checkout):
    assert checkout.launch("demo")[1][0]["LSLAPICFG"].endswith("resources/lsl-loopback.cfg")
    assert checkout.launch("demo", LSLAPICFG="lab.cfg")[1][0]["LSLAPICFG"] == "lab.cfg"


@on_linux
def test_it_installs_again_only_after_a_change_or_a_move(checkout):
    checkout.launch()
    checkout.launch()
    assert len(checkout.installs) == 1
    (checkout.root / ".venv" / "added").touch()
    (checkout.root / "pyproject.toml").write_text("# changed")
    checkout.launch()
    assert len(checkout.installs) == 2
    assert (checkout.root / ".venv" / "added").exists()
    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))
    assert checkout.launch()[0] == 0
    assert not (checkout.root / ".venv" / "added").exists()


@on_linux
def test_an_interrupted_install_is_done_again_whole(checkout):
    assert checkout.launch(DIE="")[0] == -9
    assert checkout.launch()[0] == 0
    assert ["--reinstall" in install for install in checkout.installs] == [False, True]


@on_linux
def test_two_starts_at_once_install_once(checkout):
    starts = [checkout.start(LINGER="0.5") for _ in range(2)]
    for process in starts:
        process.communicate()
    assert [process.returncode for process in starts] == [0, 0]
    assert len(checkout.installs) == 1


@on_linux
@pytest.mark.skipif(not shutil.which("Xvfb"), reason="Xvfb is not installed")
def test_the_tests_get_a_screen_of_their_own(checkout):
    (checkout.root.parent / "test_x.py").touch()
    code, (seen,), _ = checkout.launch("test", "-q", "test_x.py::a", EXIT="1", DISPLAY="elsewhere")
    assert (code, seen["cwd"]) == (1, str(checkout.root))
    assert seen["arguments"] == ["-q", f"{checkout.root.parent / 'test_x.py'}::a"]
    assert re.fullmatch(r":\d+", seen["DISPLAY"])
    assert seen["LSLAPICFG"] == str(checkout.root / "resources" / "lsl-loopback.cfg")


@on_linux
def test_the_bundle_is_built_in_an_environment_of_its_own(checkout):
    code, _, errors = checkout.launch("bundle")
    (install,) = checkout.installs
    assert "build/venv/bin/python" in install and "bundle/requirements.txt" in install
    assert not (checkout.root / ".venv").exists()
    # The stand-in installed nothing, so this is how far the build gets.
    assert code == 1 and "No module named 'PyInstaller'" in errors


@on_linux
def test_every_code_check_runs_even_after_one_fails(checkout):
    code, seen, errors = checkout.launch("check", EXIT="3")
    assert (code, len(seen)) == (1, 4)
    assert "Failed: ruff check ." in errors


@on_linux
def test_check_with_a_source_is_reachlabs_check_of_the_electrodes(checkout):
    _, (seen,), _ = checkout.launch("check", "--source", "sim")
    assert seen["arguments"] == ["check", "--source", "sim"]


@on_linux
@pytest.mark.parametrize("is_root", [True, False])
def test_missing_libraries_are_installed_or_the_command_is_printed(
    tmp_path, monkeypatch, capfd, is_root
):
    write_program(tmp_path / "apt-get", '#!/bin/sh\necho "called with $*"')
    write_program(tmp_path / "ldconfig", "#!/bin/sh\necho 'libGL.so.1 (libc6) => /lib/libGL.so.1'")
    (tmp_path / "env").symlink_to(shutil.which("env"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: 0 if is_root else 1000)
    system.prepare(for_tests=False)
    output, errors = capfd.readouterr()
    (command,) = [line for line in errors.splitlines() if "install -y" in line]
    assert command.strip().startswith("called with" if is_root else "sudo ")
    assert "libxcb-cursor0" in command
    assert not {"libgl1", "xvfb"} & set(command.split())
    assert output == ""


def test_the_pins_satisfy_pyproject_and_name_no_host():
    text = (ROOT / "installer" / "requirements.txt").read_text()
    pins = [Requirement(line) for line in text.splitlines()]
    versions = {
        pin.name: next(iter(pin.specifier)).version
        for pin in pins
        if pin.marker is None or pin.marker.evaluate()
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]
    ):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier
    assert "://" not in text
    assert "pyqt6" not in versions
