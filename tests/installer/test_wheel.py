"""The wheel in a clean environment, with all that it asks for and nothing else."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from reachlab import __version__
from tests.conftest import ROOT

UV = shutil.which("uv", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")

# PsychoPy brings PyQt6, which the plots would prefer.
OPEN_THE_WINDOW = """
import importlib.util, json, sys
from reachlab.paths import RESOURCES
from reachlab.ui.app import create_application
icon = create_application().windowIcon().pixmap(32).toImage()
import pyqtgraph, soundfile, reachlab.ui.window
print(json.dumps({
    "data": str(RESOURCES.parent),
    "icon": icon.pixelColor(16, 4).alpha(),
    "voice": soundfile.info(RESOURCES / "voice" / "rest.ogg").duration,
    "installed": [name for name in ("PyQt6", "pytest") if importlib.util.find_spec(name)],
    "loaded": [name for name in ("PyQt6", "PySide6") if name in sys.modules],
}))
"""


def output(*command, cwd):
    ours = ("PYTHONPATH", "VIRTUAL_ENV", "QT_API", "PYQTGRAPH_QT_LIB")
    variables = {name: value for name, value in os.environ.items() if name not in ours}
    done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, encoding="utf-8")
    if command[0] == UV and "error sending request" in done.stderr:
        pytest.skip("no package index can be reached")
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_below(folder):
    found = (file for name in ("paradigms", "resources") for file in (folder / name).rglob("*.*"))
    return {file.relative_to(folder) for file in found if "__pycache__" not in file.parts}


@pytest.mark.skipif(not UV, reason="needs uv")
def test_the_demo_runs_from_the_wheel(tmp_path):
    programs = tmp_path / "clean" / ("Scripts" if sys.platform == "win32" else "bin")
    output(UV, "build", "--wheel", ROOT, "--out-dir", ".", cwd=tmp_path)
    output(UV, "venv", "clean", "--python", sys.executable, cwd=tmp_path)
    # The pinned versions are in uv's cache already.
    shutil.copy(ROOT / "installer" / "requirements.txt", tmp_path)
    wanted = [*tmp_path.glob("*.whl"), "--constraints", "requirements.txt"]
    output(UV, "pip", "install", "--python", "clean", *wanted, cwd=tmp_path)

    demo = ["demo", "--headless", "--json", "--out", "study"]
    session = json.loads(output(programs / "reachlab", *demo, cwd=tmp_path))
    assert session["runs"][-1]["accuracy"] > session["runs"][-1]["chance"]
    assert (tmp_path / session["session"] / "report.html").is_file()

    seen = json.loads(output(programs / "python", "-c", OPEN_THE_WINDOW, cwd=tmp_path))
    assert Path(seen["data"]).is_relative_to(tmp_path.resolve())
    assert files_below(Path(seen["data"])) == files_below(ROOT)
    assert seen["icon"] == 255 and seen["voice"] > 0.2
    assert (seen["installed"], seen["loaded"]) == (["PyQt6"], ["PySide6"])
    shutil.rmtree(tmp_path / "clean")


def test_the_citation_names_this_version_and_licence():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert {f"version: {__version__}", f"license: {project['license']}"} <= {*lines}
