import pytest
from PySide6.QtCore import QTimer

from reachlab.engine.clients.commands import BeginSession, Connect
from reachlab.errors import InputError
from reachlab.paths import PARADIGMS
from reachlab.storage.session import read_record
from reachlab.ui.app import Launch, run_window
from tests.ui.experimenter import pause


def test_a_launch_runs_its_session_and_closes(qtbot, tmp_path):
    demo = (PARADIGMS / "demo.toml").read_text(encoding="utf-8")
    protocol = tmp_path / "one run.toml"
    protocol.write_text(demo[: demo.index("[[parts]]")] + '[[parts]]\nmode = "offline"\n')
    begin = BeginSession(tmp_path, "P02", str(protocol), automatic=True)
    folder = run_window(Launch(Connect("sim"), begin, fast=True, close_when_done=True))
    assert folder == tmp_path / "sub-P02" / "ses-01"
    assert [run.state for run in read_record(folder).runs] == ["done"]


def test_an_unattended_launch_that_fails_does_not_wait_for_anyone(qtbot, tmp_path):
    launch = Launch(
        Connect("sim:dificulty=1"), BeginSession(tmp_path, "P02", "demo"), close_when_done=True
    )
    with pytest.raises(InputError, match="Did you mean 'difficulty'"):
        run_window(launch)
    waited = []
    QTimer.singleShot(50, lambda: waited.append(True))
    pause(0.2)
    assert waited, "the window must leave Qt fit for another event loop"
