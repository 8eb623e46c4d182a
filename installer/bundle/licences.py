"""The licences of whatever went into the bundle: a list, and each one's own texts."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from reachlab import __version__

from .places import CHECKOUT

_TEXT = re.compile(r"(licen[cs]es?|copying|copyright|notice|authors)\b(?!.*\.pyc?$)", re.IGNORECASE)
# PsychoPy's metadata name MIT, against its own licence text. Psychtoolbox's are silent.
_CORRECTED = {
    "psychopy-lib": "GPL-3.0-only",
    "psychtoolbox": "MIT, with PortAudio (MIT) and libusb (LGPL-2.1-or-later)",
}
_OPENING = f"""Reachlab {__version__}

Reachlab is free software under version 3 of the GNU General Public License, and comes with no
warranty. The licence is in LICENSE.txt. Reachlab's source is in the bundle, in the folder reachlab
beside the libraries.

The bundle holds the software below. Where one offers several licences, such as Qt through PySide6,
it is used under version 3 of the GPL. Each has a folder here with the licence texts that it ships;
a Python package's METADATA also names its makers and where its source is.
"""


@dataclass(frozen=True)
class Component:
    name: str
    version: str
    licence: str
    texts: dict[str, Path]
    """By the name that each gets in the component's folder."""


def write_licences(bundled: Iterable[str], folder: Path) -> None:
    """`bundled` are the files that were collected, at the places where they came from."""
    files = {_key(file) for file in bundled}
    components = [_python(), *_packages(files), *_system_packages(files)]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copyfile(CHECKOUT / "LICENSE", folder / "LICENSE.txt")
    rows = [f"{each.name:<26} {each.version:<22} {each.licence}" for each in components]
    (folder / "README.txt").write_text("\n".join([_OPENING, *rows, ""]), encoding="utf-8")
    for component in components:
        (folder / component.name).mkdir()
        for name, text in component.texts.items():
            shutil.copyfile(text, folder / component.name / name)


def _key(file: object) -> str:
    return os.path.normcase(os.path.realpath(str(file)))


def _python() -> Component:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").is_file()]
    return Component("Python", platform.python_version(), "PSF-2.0", {f.name: f for f in found})


def _packages(files: set[str]) -> Iterator[Component]:
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        own = {str(file): Path(str(file.locate())) for file in package.files or ()}
        root = Path(_key(package.locate_file("")))
        is_bundled = any(os.path.normcase(root / name) in files for name in own)
        if package.name == "reachlab" or not is_bundled:
            continue
        texts = {
            re.sub(r".*\.dist-info/(licenses/)?", "", name).replace("/", "-"): file
            for name, file in own.items()
            if _TEXT.match(file.name) or re.search(r"\.dist-info/(licenses/|METADATA$)", name)
        }
        yield Component(package.name, package.version, _licence(package), texts)


def _licence(package: Distribution) -> str:
    def field(name: str) -> list[str]:
        return package.metadata.get_all(name) or []

    corrected = _CORRECTED.get(package.name.replace("_", "-"))
    # Some packages put their licence's whole text where its name belongs.
    named = [text for text in field("License") if 0 < len(text) < 60 and text != "UNKNOWN"]
    classes = [c.split(" :: ")[-1] for c in field("Classifier") if c.startswith("License ::")]
    return (
        corrected or ", ".join(field("License-Expression") or named or classes) or "See its folder"
    )


def _system_packages(files: set[str]) -> Iterator[Component]:
    """Linux's own libraries, as far as Debian's package manager knows them."""
    names = sorted(Path(file).name for file in files if re.match(r"(/usr)?/lib.*/lib[^/]*$", file))
    if not names:
        return
    if not shutil.which("dpkg-query"):
        yield from (Component(name, "", "See the system's package", {}) for name in names)
        return
    owners = _dpkg("--search", *(f"*/{name}" for name in names))
    for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        text = Path("/usr/share/doc", name, "copyright")
        version = _dpkg("--show", "--showformat=${Version} ", name).split()[0]
        yield Component(name, version, "See its folder", {text.name: text} if text.exists() else {})


def _dpkg(*arguments: str) -> str:
    done = subprocess.run(["dpkg-query", *arguments], capture_output=True, encoding="utf-8")
    return done.stdout
