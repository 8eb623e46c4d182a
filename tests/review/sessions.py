"""Small simulated sessions, recorded by the real engine."""

from reachlab.engine.clients.commands import BeginSession
from reachlab.engine.headless import run_headless

HEAD = """
format_version = 1
name = "small"
title = "A small session"
task = "reach"
announce_seconds = 2
rest_seconds = 1
arms = [{ side = "right", home = [0.28, -0.24, 0.30], targets = ["-x", "+y", "+z"] }]
workspace = { speed = 1.2 }
cues = { style = "visual" }
offline = { cue_seconds = 0.5, move_seconds = 1.25, pause_seconds = 0.25 }

[online]
cue_seconds = 0.5
move_seconds = 2
hold_seconds = 0
pause_seconds = 0.25
early_stop = 0.2
"""
# 36 offline, 18 assisted and 18 direct trials. Many of the assisted ones stop at their target.
PARTS = """
[[parts]]
mode = "offline"
runs = 3
repeats = 2

[[parts]]
mode = "assisted"
runs = 1
repeats = 3
assistance = 0.5

[[parts]]
mode = "direct"
runs = 1
repeats = 3
"""


def record_session(study, participant, seed, simulator, method=None, decoder=None, parts=PARTS):
    """`simulator` holds its settings."""
    protocol = study.parent / "small.toml"
    protocol.write_text(HEAD + parts, encoding="utf-8")
    request = BeginSession(study, participant, str(protocol), decoder, method, seed)
    return run_headless(request, f"sim:channels=8,rate=125,{simulator}", fast=True)
