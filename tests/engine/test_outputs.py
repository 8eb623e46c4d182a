"""What other programs and devices get from a live session."""

import contextlib
import json
import os
import socket
import sys
import uuid

import numpy as np
import pytest

from reachlab.engine.clients import commands as cmd
from reachlab.engine.outputs.trigger_codes import trigger_code
from reachlab.engine.outputs.udp import UdpOutput
from reachlab.protocols.directions import DIRECTIONS, SIDES
from reachlab.protocols.equipment import Outputs
from reachlab.sources.lsl_library import pylsl
from reachlab.stage.process import start_stage
from reachlab.storage.formats import open_recording
from reachlab.storage.run_reader import read_run
from tests.engine.drivers import load_streams, wait_until
from tests.engine.protocols import DIRECT, SIM, write_protocol


@pytest.fixture
def robot():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.setblocking(False)
        yield listener


def packets(robot):
    received = []
    with contextlib.suppress(BlockingIOError):
        while True:
            received.append(json.loads(robot.recv(4096)))
    return received


def test_the_udp_hand_keeps_to_its_speed_and_reach(robot):
    settings = Outputs(udp_port=robot.getsockname()[1], udp_max_speed=0.2, udp_max_reach=0.1)
    output = UdpOutput(settings, ["left"])
    for step in range(400):
        output.follow(np.array([[5.0, -5.0, np.nan if step == 200 else 0.05]]), 100 + step / 200)
    output.close()
    received = packets(robot)
    positions = np.array([packet["left"]["position"] for packet in received])
    assert len(received) == pytest.approx(80, abs=5)
    assert np.linalg.norm(np.diff(positions, axis=0), axis=1).max() == pytest.approx(0.2 / 40)
    np.testing.assert_allclose(positions[-1], [0.1, -0.1, 0.05])
    assert (received[-1]["active"], received[-1]["left"]["velocity"]) == (False, [0, 0, 0])


def test_lsl_udp_and_other_streams_in_a_live_session(
    window, make_amplifier, robot, tmp_path, noise_decoder
):
    amplifier, second = make_amplifier(), make_amplifier()
    name = f"notes-{uuid.uuid4().hex[:8]}"
    described = pylsl.StreamInfo(name, "Markers", 2, 0, "string", name)
    described.desc().append_child_value("device", "with a \x02 that XML forbids")
    notes = pylsl.StreamOutlet(described)
    tables = f"""[outputs]
udp_port = {robot.getsockname()[1]}
record_streams = ["{name}", "{second.name}"]"""
    protocol = write_protocol(tmp_path, f"{DIRECT}\nrepeats = 5", tables=tables)
    opened_after = pylsl.local_clock()
    folder = window.begin(amplifier.source, tmp_path, protocol, decoder=noise_decoder)
    inlets = {}
    for outlet in ("reachlab-control", "reachlab-markers"):
        query = f"name='{outlet}' and created_at>{opened_after}"
        inlets[outlet] = pylsl.StreamInlet(pylsl.resolve_bypred(query, timeout=30)[0])
        inlets[outlet].open_stream(30)
    assert notes.wait_for_consumers(30)
    window.send(cmd.StartRun())
    window.reaches("running")
    notes.push_sample(["Tür".encode("cp1252"), "öffnet"])
    moving = []
    window.until(lambda: moving.extend(packets(robot)) or window.status.session.trials_done)
    amplifier.kill()
    window.reaches("paused")
    packets(robot)
    still = wait_until(lambda: packets(robot))
    control, stamps = inlets["reachlab-control"].pull_chunk(1.0, 10_000)
    markers, _ = inlets["reachlab-markers"].pull_chunk(0.1)
    window.end()

    assert any(any(packet["right"]["velocity"]) for packet in moving)
    assert not any(packet["active"] or any(packet["right"]["velocity"]) for packet in still)
    run = read_run(folder / "run-01_direct.xdf")
    streams = load_streams(run.path)
    np.testing.assert_allclose(np.array(control)[:, 3:], run.predicted[:, 0], rtol=1e-5, atol=1e-6)
    assert np.isin(stamps, streams["EEG"]["time_stamps"]).all()
    assert [name for (name,) in markers] == [event["name"] for event in run.events][: len(markers)]
    assert ["paused/stream"] in markers
    assert streams[name]["time_series"] == [["Tür", "öffnet"]]
    assert (np.diff(streams[second.name]["time_series"][:, -1]) == 1).all()
    assert open_recording(run.path).info.name.startswith(("run-01", amplifier.name))
    assert open_recording(run.path).n_samples == len(streams["EEG"]["time_stamps"])


def test_every_cue_and_movement_has_a_code_of_its_own():
    endings = ("/out", "/back", "/out/shown", "/back/shown")
    targets = [f"{arm}:{target}" for arm in SIDES for target in DIRECTIONS]
    events = ["run-start", "run-end", "paused/asked", "resumed", "trial-end", "trial-interrupted"]
    events += [f"cue/{target}" for target in targets]
    events += [f"move/{target}{ending}" for target in targets for ending in endings]
    codes = {trigger_code(event) for event in events}
    assert len(codes) == len(events)
    assert codes <= set(range(1, 256))
    assert trigger_code("move/right:+y/out") == 75


@pytest.mark.skipif(sys.platform == "win32", reason="a pseudo-terminal stands in for the port")
def test_codes_reach_a_serial_port_and_a_missing_port_is_named(window, tmp_path, stopped_pulse):
    cable, port = os.openpty()
    os.set_blocking(cable, False)
    received = bytearray()

    def has_received(code):
        with contextlib.suppress(BlockingIOError):
            received.extend(os.read(cable, 100))
        return code in received

    missing = tmp_path / "parport"
    tables = f'[outputs]\nserial_port = "{os.ttyname(port)}"\nparallel_port = "{missing}"'
    stage = start_stage(window.address, windowed=False)
    window.begin(
        SIM, tmp_path, write_protocol(tmp_path, 'mode = "offline"', tables=tables, move=0.25)
    )
    assert f"{missing} cannot be opened" in window.until(lambda: window.errors)[0]
    window.send(cmd.StartRun())
    window.until(lambda: has_received(trigger_code("run-end")))
    folder = window.status.session.folder
    window.end()
    stage.kill()
    stage.join()
    os.close(cable)
    os.close(port)
    codes = [
        trigger_code(event["name"]) for event in read_run(folder / "run-01_offline.xdf").events
    ]
    assert [code for code in received if code] == [code for code in codes if code]
    assert not any(received[::2])
