"""From PyInstaller's folder to the one file that a lab downloads."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from reachlab import __version__

from .places import DIST, HERE, ICON, LICENCES, WORK

_FOLDER = DIST / "reachlab"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
_NAME = f"reachlab-{__version__}-{_SYSTEM}-{platform.machine().lower()}"


def check_tools() -> None:
    """Before the build, which takes minutes."""
    if sys.platform == "win32":
        _inno_setup()
    elif sys.platform == "linux" and not shutil.which("objdump"):
        sys.exit("PyInstaller needs objdump. On Debian and Ubuntu: sudo apt-get install binutils")


def pack() -> Path:
    shutil.copytree(LICENCES, _FOLDER / "licences", dirs_exist_ok=True)
    return {"windows": _installer, "macos": _disk_image}.get(_SYSTEM, _archive)()


def _archive() -> Path:
    shutil.copy(ICON.with_suffix(".png"), _FOLDER)
    shutil.copy(HERE / "linux" / "add-to-menu", _FOLDER)
    path = DIST / f"{_NAME}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(_FOLDER, _FOLDER.name, filter=_without_owner)
    return path


def _without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def _installer() -> Path:
    values = {"Version": __version__, "Folder": _FOLDER, "Icon": ICON.with_suffix(".ico")}
    options = [f"/D{name}={value}" for name, value in values.items()]
    options += ["/Q", f"/O{DIST}", f"/F{_NAME}-setup"]
    subprocess.run([_inno_setup(), *options, HERE / "windows" / "reachlab.iss"], check=True)
    return DIST / f"{_NAME}-setup.exe"


def _inno_setup() -> str:
    roots = [os.environ.get(name, "") for name in ("ProgramFiles(x86)", "ProgramFiles")]
    roots.append(str(Path(os.environ.get("LOCALAPPDATA", ""), "Programs")))
    installed = (str(path) for root in roots for path in Path(root).glob("Inno Setup */ISCC.exe"))
    return (
        shutil.which("ISCC")
        or next(installed, None)
        or sys.exit("Inno Setup 6.3 or later is missing. Install it, or put ISCC.exe on the PATH.")
    )


def _disk_image() -> Path:
    inside, path = WORK / "image", DIST / f"{_NAME}.dmg"
    shutil.rmtree(inside, ignore_errors=True)
    # The licences go beside the application, since adding to it would break its signature.
    shutil.copytree(LICENCES, inside / "Licences")
    subprocess.run(["ditto", DIST / "Reachlab.app", inside / "Reachlab.app"], check=True)
    (inside / "Applications").symlink_to("/Applications")
    options = ["-volname", "Reachlab", "-srcfolder", str(inside), "-format", "UDZO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, path], check=True)
    return path
