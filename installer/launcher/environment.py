"""The virtual environment in the checkout.

After a change to the dependencies in pyproject.toml, pin them again:

    uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header \\
        --no-annotate --no-emit-package pyqt6 --no-emit-package pyqt6-qt6 \\
        --no-emit-package pyqt6-sip --no-emit-package pywinhook -o installer/requirements.txt

PsychoPy asks for the packages left out, for its own dialogs and keyboard hooks, which Reachlab
never uses. That is why the pins are installed without their dependencies.

PyInstaller has pins of its own, and is installed only where the desktop bundle is built:

    echo pyinstaller | uv pip compile - --constraints installer/requirements.txt --universal \\
        --python-version 3.11 --no-header --no-annotate -o installer/bundle/requirements.txt
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from . import system
from .processes import SetupError, output_of, run_step, say

PYTHON_VERSIONS = ("3.11", "3.12")


class Environment:
    def __init__(self, checkout: Path, folder: str = ".venv", pins: Sequence[str] = ()) -> None:
        """`pins` name further files of requirements. All paths start from the checkout."""
        self.checkout = checkout
        self.folder = checkout / folder
        self._programs = self.folder / ("Scripts" if sys.platform == "win32" else "bin")
        self._requirements = [checkout / name for name in ("installer/requirements.txt", *pins)]
        self._stamp = self.folder / "launcher.stamp"
        self._unfinished = self.folder / "launcher.unfinished"
        self._lock = self.folder / "launcher.lock"

    def program(self, name: str) -> Path:
        return self._programs / (f"{name}.exe" if sys.platform == "win32" else name)

    @property
    def python(self) -> Path:
        return self.program("python")

    def variables(self) -> dict[str, str]:
        """This process's environment variables, as activating would leave them."""
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONHOME"}
        variables["VIRTUAL_ENV"] = str(self.folder)
        variables["PATH"] = os.pathsep.join(
            [str(self._programs), os.environ.get("PATH", os.defpath)]
        )
        return variables

    def prepare(self) -> None:
        """Make or update the environment, unless it is up to date."""
        if self._is_current():
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with _locked(self._lock):
                if not self._is_current():
                    self._set_up()
        except OSError as error:
            raise SetupError(
                f"Cannot set up {self.folder}: {error}. Put the checkout in a folder that you may "
                "write to, on a disk with 3 GB free."
            ) from error

    def _wanted_stamp(self) -> list[str]:
        files = (self.checkout / "pyproject.toml", *self._requirements)
        inputs = b"".join(file.read_bytes() for file in files)
        return [_digest(os.fsencode(self.checkout)), _digest(inputs)]

    def _written_stamp(self) -> list[str]:
        try:
            return self._stamp.read_text(encoding="ascii").split()
        except (OSError, ValueError):
            return []

    def _is_current(self) -> bool:
        is_whole = self.python.exists() and not self._unfinished.exists()
        return is_whole and self._written_stamp() == self._wanted_stamp()

    def _set_up(self) -> None:
        wanted = self._wanted_stamp()
        # An environment's programs name its folder, so one that was moved is of no use.
        was_moved = self._written_stamp()[:1] not in ([], wanted[:1])
        if was_moved or _describe([self.python])[0] not in PYTHON_VERSIONS:
            self._create()
        # An interrupted installer may have left a package that only looks installed.
        again = self._unfinished.exists()
        self._unfinished.touch()
        say("Installing the libraries. The first time, this takes a minute or two.")
        if not (self._install_with_uv(again) or self._install_with_pip(again)):
            raise SetupError(
                "The libraries could not be installed; the reason is above. Check the network "
                "connection and the free disk space, and start again."
            )
        self._stamp.write_text("\n".join(wanted), encoding="ascii")
        self._unfinished.unlink()

    def _create(self) -> None:
        python = find_python()
        say(f"Making the environment {self.folder}")
        for entry in self.folder.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            elif entry != self._lock:
                entry.unlink()
        if not run_step([python, "-m", "venv", "--without-pip", self.folder]):
            raise SetupError(
                f"{python} cannot make a virtual environment. Install its venv module."
            )

    def _install_with_uv(self, again: bool) -> bool:
        uv: list[str | Path] = ["uv"]
        if output_of([*uv, "--version"]) is None:
            uv = [self.python, "-m", "uv"]
            if not run_step([*self._pip(), "install", "--quiet", "uv"]):
                return False
        options = ["--compile-bytecode", "--quiet", *(["--reinstall"] if again else [])]
        if run_step([*uv, "pip", "install", "--python", self.python, *options, *self._packages()]):
            return True
        say("uv failed, so pip will try.")
        return False

    def _install_with_pip(self, again: bool) -> bool:
        options = ["--force-reinstall"] if again else []
        return run_step([*self._pip(), "install", *options, *self._packages()])

    def _packages(self) -> list[str | Path]:
        pins = [part for file in self._requirements for part in ("--requirement", str(file))]
        return ["--no-deps", *pins, "--editable", self.checkout]

    def _pip(self) -> list[str | Path]:
        pip: list[str | Path] = [self.python, "-m", "pip", "--disable-pip-version-check"]
        if output_of([*pip, "--version"]) is None:
            if output_of([self.python, "-c", "import ensurepip"]) is None:
                # Debian and Ubuntu keep it in a package of its own.
                system.install([f"python{_describe([self.python])[0]}-venv"])
            if output_of([self.python, "-m", "ensurepip"]) is None:
                raise SetupError("This Python has no pip. Install its venv package, or install uv.")
        return pip


def find_python() -> str:
    """This Python if it will do, or else another that is installed."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    candidates: list[list[str | Path]] = [[sys.executable]]
    for version in PYTHON_VERSIONS:
        candidates += [[f"python{version}"], ["py", f"-{version}"]]
        candidates += [[python] for python in sorted(pyenv.glob(f"{version}.*/bin/python"))]
    for command in candidates:
        version, executable = _describe(command)
        if version in PYTHON_VERSIONS:
            return executable
    for version in PYTHON_VERSIONS:
        if found := output_of(["uv", "python", "find", "--system", "--no-project", version]):
            return found
    raise SetupError(
        f"Reachlab needs Python {' or '.join(PYTHON_VERSIONS)}, because its sound library supports "
        f"no later one, and this is {sys.version.split()[0]}. Install one of them beside it (with "
        "uv: uv python install 3.12), and start again."
    )


def _describe(python: list[str | Path]) -> tuple[str, str]:
    """An interpreter's version and path; empty if it does not run."""
    script = "import sys; print('%d.%d %s' % (*sys.version_info[:2], sys.executable))"
    version, _, executable = (output_of([*python, "-X", "utf8", "-c", script]) or "").partition(" ")
    return version, executable


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system releases the lock however its holder ends, so it is never stale."""
    with path.open("ab") as file:
        if not _try_lock(file):
            say("Waiting for another start of Reachlab to finish setting up.")
            while not _try_lock(file):
                time.sleep(0.2)
        yield


def _try_lock(file: IO[bytes]) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
