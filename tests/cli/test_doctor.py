import json
import os
import subprocess
import sys

import pytest

from installer.launcher import system
from reachlab.doctor import probes
from tests.stage.pulse import Pulse


def doctor(*arguments, **variables):
    command = [sys.executable, "-m", "reachlab", "doctor", "--json", *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert not done.stderr
    return done.returncode, {each["name"]: each for each in json.loads(done.stdout)["checks"]}


def test_a_computer_with_everything_passes(tmp_path):
    pulse = Pulse(tmp_path)
    pulse.start()
    try:
        status, checks = doctor("--out", tmp_path / "new", **pulse.environment)
    finally:
        pulse.stop()
    assert status == 0, checks
    assert list(checks) == ["installation", "screen", "opengl", "sound", "lsl", "disk"]
    assert "48000 Hz" in checks["sound"]["text"] or "44100 Hz" in checks["sound"]["text"]
    assert checks["opengl"]["status"] == "fair" and "software" in checks["opengl"]["text"]
    assert not (tmp_path / "new").exists()


def test_each_thing_that_is_missing_gets_its_remedy(tmp_path):
    (tmp_path / "file").touch()
    status, checks = doctor(
        *("--out", tmp_path / "file" / "study"),
        QT_QPA_PLATFORM="nothing",
        LSLAPICFG=str(tmp_path / "lost.cfg"),
        **Pulse(tmp_path).environment,
    )
    remedies = {
        "screen": "from a desktop",
        "opengl": "graphics driver",
        "sound": "Correct it",
        "lsl": "Correct it, or unset it",
        "disk": "another study folder",
    }
    assert status == 1
    for name, remedy in remedies.items():
        assert checks[name]["status"] == "bad" and remedy in checks[name]["text"], checks[name]


@pytest.mark.parametrize(("library", "package"), system._LIBRARIES.items())
def test_a_missing_library_is_named_by_its_debian_package(library, package):
    assert probes._debian_package(library) == package
