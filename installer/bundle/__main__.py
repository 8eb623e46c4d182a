"""What `python installer/launch.py bundle` runs, in an environment that has PyInstaller."""

import argparse
import sys

import PyInstaller.__main__

from .icons import draw_icons
from .packing import check_tools, pack
from .places import DIST, HERE, WORK


def main() -> None:
    description = "Build the desktop bundle for this system, in dist/."
    argparse.ArgumentParser("launch.py bundle", description=description).parse_args()
    check_tools()
    draw_icons()
    folders = ["--distpath", str(DIST), "--workpath", str(WORK)]
    PyInstaller.__main__.run([str(HERE / "reachlab.spec"), "--noconfirm", *folders])
    print(f"The bundle is {pack()}", file=sys.stderr)


if __name__ == "__main__":
    main()
