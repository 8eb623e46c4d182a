"""Each probe gives what it found, or raises `InputError` with the remedy."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from reachlab.errors import InputError
from reachlab.limits import SMALLEST_SCREEN
from reachlab.paths import PARADIGMS, RESOURCES
from reachlab.stage.qt import has_screen, prepare_qt

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_LEAST_FREE_BYTES = 2e9
_PATIENCE_SECONDS = 10


class Doubt(str):
    """It works, but not as well as a session needs."""


def screen() -> str:
    screens = _application().screens()
    sizes = [(each.size().width(), each.size().height()) for each in screens]
    found = ", ".join(
        f"{width} x {height} at {each.refreshRate():.0f} Hz"
        for each, (width, height) in zip(screens, sizes, strict=True)
    )
    if not any(
        width >= SMALLEST_SCREEN[0] and height >= SMALLEST_SCREEN[1] for width, height in sizes
    ):
        return Doubt(f"{found}. The window needs 1366 x 768: lower the display's scaling.")
    return f"{found}." + " The participant will need a second monitor." * (len(sizes) == 1)


def opengl() -> str:
    _application()
    from reachlab.stage.drawing.canvas import draws_in_software, graphics_driver

    if not (driver := graphics_driver()):
        remedy = " On Debian and Ubuntu: sudo apt-get install libgl1-mesa-dri" * (
            sys.platform == "linux"
        )
        raise InputError(f"OpenGL 2 is not available. Install the graphics driver.{remedy}")
    if draws_in_software():
        return Doubt(
            f"{driver} draws in software, so the arms may stutter and flicker cannot be timed. "
            "Install the graphics card's driver, and do not use a remote desktop."
        )
    return f"{driver}."


def sound() -> str:
    try:
        from reachlab.stage.sound.speaker import Speaker
    except (ImportError, OSError) as error:
        remedy = "On Debian and Ubuntu: sudo apt-get install libportaudio2"
        raise InputError(
            f"The sound library does not load ({error}). "
            f"{remedy if sys.platform == 'linux' else 'Install Reachlab again.'}"
        ) from error
    try:
        speaker = Speaker()
    except Exception as error:
        raise InputError(
            "No audio device could be opened. Connect speakers or headphones, and choose them in "
            "the system's sound settings. Until then, cues are shown as text."
        ) from error
    return f"The default device plays at {speaker.sfreq} Hz."


def lsl() -> str:
    from reachlab.preferences import Preferences
    from reachlab.sources.lsl_library import pylsl

    name = f"reachlab-doctor-{secrets.token_hex(4)}"
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Test", 1, 0, "float32", name))
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for found in pylsl.resolve_byprop("name", name, timeout=_PATIENCE_SECONDS):
        inlet = pylsl.StreamInlet(found)
        while time.monotonic() < deadline:
            outlet.push_sample([1.0])
            if inlet.pull_sample(0.2)[0]:
                reach = "the network" if Preferences.load().search_network else "this computer only"
                reach = "as LSLAPICFG says" if os.environ.get("LSLAPICFG") else reach
                return f"A test stream was found and read. Reachlab searches {reach}."
    raise InputError(
        "A test stream on this computer could not be read. Allow Reachlab through the firewall "
        "(UDP 16571 to 16604, TCP 16572 to 16604), and check the file that LSLAPICFG names, if any."
    )


def disk(study: Path) -> str:
    try:
        # On Windows not even the drive need be there.
        existing = next((folder for folder in (study, *study.parents) if folder.exists()), study)
        # Not through tempfile, which on Windows keeps trying new names in a folder that refuses it.
        trial = existing / f".reachlab-doctor-{secrets.token_hex(4)}"
        with trial.open("xb", buffering=0) as file:
            try:
                file.write(b"\0" * 4096)
                os.fsync(file.fileno())
            finally:
                file.close()
                trial.unlink()
    except OSError as error:
        raise InputError(
            f"{study} cannot be written to: {error.strerror}. Choose another study folder."
        ) from error
    free = shutil.disk_usage(existing).free
    found = f"{study} has {free / 1e9:.1f} GB free."
    if free < _LEAST_FREE_BYTES:
        return Doubt(f"{found} An hour of 64 channels at 1,000 Hz takes 1 GB: make room.")
    return found


def installation() -> str:
    kinds = {
        "protocols": PARADIGMS.glob("*.toml"),
        "voice prompts": RESOURCES.glob("voice/*.ogg"),
        "icons": RESOURCES.glob("icons/*.svg"),
    }
    counts = {kind: len([*files]) for kind, files in kinds.items()}
    if lacking := [kind for kind, count in counts.items() if not count]:
        raise InputError(f"Its {' and '.join(lacking)} are missing. Install Reachlab again.")
    return ", ".join(f"{count} {kind}" for kind, count in counts.items()) + "."


def _application() -> "QApplication":
    if not has_screen():
        raise InputError(
            "There is no screen. Start Reachlab from a desktop; without one, sessions run with "
            "--headless."
        )
    if missing := _missing_libraries():
        raise InputError(
            f"System libraries are missing: {', '.join(missing)}. On Debian and Ubuntu: sudo "
            f"apt-get install {' '.join(map(_debian_package, missing))}"
        )
    prepare_qt()
    from PySide6.QtWidgets import QApplication

    return QApplication(["reachlab"])


def _missing_libraries() -> list[str]:
    """Qt itself blames one and the same library, whichever is missing."""
    qt = find_spec("PySide6")
    if not (qt and qt.origin and shutil.which("ldd")):
        return []
    plugins = Path(qt.origin).parent.glob("Qt/plugins/platforms/libqxcb.so")
    listing = subprocess.run(["ldd", *plugins], capture_output=True, text=True).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def _debian_package(library: str) -> str:
    name, _, version = library.lower().replace("_", "-").partition(".so.")
    return name.replace("glib-", "glib") + "-" * name[-1].isdigit() + version
