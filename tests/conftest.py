import contextlib
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers
from threadpoolctl import threadpool_limits

from installer.launcher.screen import virtual_screen

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("REACHLAB_TEST_DATA", ROOT.parent / "shared" / "data"))

# Before anything imports pylsl or Qt; child processes inherit them.
os.environ["LSLAPICFG"] = str(ROOT / "resources" / "lsl-loopback.cfg")
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
os.environ["QT_API"] = "pyside6"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# It also draws constants from whichever modules are loaded, which depends on the tests' order.
providers._get_local_constants = lambda: providers._local_constants


def pytest_configure(config):
    """Tests that run side by side must see neither each other's streams nor their windows."""
    if not hasattr(config, "workerinput"):
        return
    stack = contextlib.ExitStack()
    config.add_cleanup(stack.close)
    os.environ.update(stack.enter_context(virtual_screen()))
    # Idle BLAS threads spin, and the other workers need the cores.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)
    port = 16700 + 100 * int(config.workerinput["workerid"].removeprefix("gw"))
    loopback = Path(os.environ["LSLAPICFG"]).read_text(encoding="utf-8")
    own = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "lsl.cfg"
    own.write_text(
        loopback.replace("[ports]", f"[ports]\nMulticastPort = {port}\nBasePort = {port + 1}"),
        encoding="utf-8",
    )
    os.environ["LSLAPICFG"] = str(own)


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory, monkeypatch):
    """No test reads or changes what Reachlab remembers for the real user."""
    monkeypatch.setenv("REACHLAB_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not (DATA / "imagery").is_dir():
        pytest.skip("the public recordings are absent; set REACHLAB_TEST_DATA to their folder")
    return DATA
