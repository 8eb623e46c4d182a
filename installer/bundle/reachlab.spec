"""PyInstaller's recipe for Linux, Windows and macOS. `python installer/launch.py bundle` runs it."""

import sys

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from installer.bundle import contents
from installer.bundle.licences import write_licences
from installer.bundle.places import CHECKOUT, HERE, ICON, LICENCES
from reachlab import __version__

analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(CHECKOUT / "app")],
    hiddenimports=[
        *contents.own_modules(),
        *contents.FOUND_BY_NAME,
        # MNE imports lazily, by the lists in its .pyi files.
        *collect_submodules("mne", lambda name: not name.startswith(("mne.commands", "mne.gui"))),
    ],
    datas=[
        *contents.DATA,
        *collect_data_files("mne"),
        *collect_data_files("mne_bids"),
        *collect_data_files("psychopy", includes=contents.PSYCHOPY_DATA),
        *collect_data_files("vispy"),
        *copy_metadata("mne"),
        *copy_metadata("mne-bids"),
    ],
    excludes=contents.LEFT_OUT,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    module_collection_mode={
        # Whoever gets a GPL program gets its source.
        "reachlab": "pyz+py",
        # The BIDS export reopens a file, which MNE allows only if the reader has a real path.
        "mne.io.brainvision": "py",
    },
)
if sys.platform == "linux":
    analysis.exclude_system_libraries(contents.SYSTEM_LIBRARIES)

collected = [*analysis.scripts, *analysis.pure, *analysis.binaries, *analysis.datas]
write_licences((source for _, source, _ in collected if source), LICENCES)
modules = PYZ(analysis.pure)


def program(name, console):
    suffix = {"win32": ".ico", "darwin": ".icns"}.get(sys.platform)
    icon = suffix and str(ICON.with_suffix(suffix))
    return EXE(
        modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon
    )


# On Windows and macOS a program is either for the terminal or for the desktop.
programs = [program("reachlab", console=True)]
if sys.platform != "linux":
    programs.append(program("reachlab-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="reachlab")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Reachlab.app",
        icon=str(ICON.with_suffix(".icns")),
        bundle_identifier="reachlab.Reachlab",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "reachlab-window",
            "LSBackgroundOnly": False,
            # The engine shows no window, and must not be put to sleep for that.
            "NSAppSleepDisabled": True,
            "NSHighResolutionCapable": True,
            "NSLocalNetworkUsageDescription": "Reachlab looks for amplifiers' LSL streams.",
        },
    )
