"""Where the build reads and writes."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
WORK = CHECKOUT / "build" / "bundle"
DIST = CHECKOUT / "dist"
ICON = WORK / "icons" / "reachlab"
"""Without its suffix, since each system has its own format."""
LICENCES = WORK / "licences"
