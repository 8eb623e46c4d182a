"""What the bundle needs beyond the imports that PyInstaller can see, and what it does without."""

from pathlib import PurePath

from .places import CHECKOUT

DATA = [(str(CHECKOUT / name), f"reachlab/_data/{name}") for name in ("paradigms", "resources")]

FOUND_BY_NAME = [
    "psychopy.hardware.speaker.speaker_psychtoolbox",
    "psychopy.parallel._dlportio",
    "psychopy.parallel._inpout",
    "psychopy.sound.backend_ptb",
    "vispy.app.backends._pyside6",
]

# Reachlab uses PsychoPy for sound and trigger ports only. The rest would more than double the size.
_OF_PSYCHOPY = [
    *("data", "demos", "event", "experiment", "gui", "iohub", "monitors", "plugins", "projects"),
    *("hardware.camera", "hardware.photometer", "scripts", "sound.transcribe", "tests", "visual"),
]
LEFT_OUT = [
    *(f"psychopy.{name}" for name in _OF_PSYCHOPY),
    *("ffpyplayer", "gevent", "imageio", "imageio_ffmpeg", "jedi", "moviepy", "numexpr"),
    *("openpyxl", "pandas", "pyarrow", "pyglet", "questplus", "sounddevice", "tables", "xarray"),
    # Other toolkits, which pyqtgraph, vispy and matplotlib might prefer to PySide6.
    *("PyQt5", "PyQt6", "PySide2", "qtpy", "tkinter"),
    # BrainFlow carries amplifier makers' closed libraries, which a GPL program cannot ship.
    "brainflow",
    # A cluster needs the same Python packages on each side, so it needs an install with pip.
    *("dask", "distributed"),
    # Libraries import these for their own tests, tools and prompts.
    *("_pytest", "hypothesis", "mypy", "pytest", "readline", "setuptools"),
]

PSYCHOPY_DATA = [
    *("GIT_SHA", "VERSION", "LICENSE*", "assets/*.png", "assets/*.wav"),
    *("localization/locales/*", "preferences/*.spec"),
]

# Linux's graphics and sound drivers load into the process, and fail beside older copies of the
# system's libraries. So only those come along that a desktop may lack, or has by other names.
SYSTEM_LIBRARIES = [
    *("libbz2.*", "libcrypto.*", "libffi.*", "libsqlite3.*", "libssl.*"),
    *(
        f"libxcb-{name}.*"
        for name in ("cursor", "icccm", "image", "keysyms", "render-util", "util")
    ),
]


def own_modules() -> list[str]:
    """All of them, since paradigms, decoders and file formats are imported by name."""
    app = CHECKOUT / "app"
    return sorted(_module(file.relative_to(app)) for file in app.glob("reachlab/**/*.py"))


def _module(file: PurePath) -> str:
    return ".".join(file.with_suffix("").parts).removesuffix(".__init__")
