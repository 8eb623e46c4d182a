"""Small protocols for the engine's tests."""

from tests.conftest import ROOT

CIRCLES = str(ROOT / "tests" / "protocols" / "short" / "circles.toml")
OFFLINE = 'mode = "offline"'
DIRECT = 'mode = "direct"'
SIM = "sim:difficulty=0,channels=16,rate=160"


def write_protocol(folder, *parts, top="", tables="", move=1.0):
    """One arm and two targets: a run has four movements, and takes about 4 + 4 `move` seconds."""
    path = folder / "small.toml"
    listed = "".join(f"[[parts]]\n{part}\n" for part in parts)
    path.write_text(f"""
name = "small"
rest_seconds = 1
{top if "announce_seconds" in top else f"announce_seconds = 1{chr(10)}{top}"}

[[arms]]
side = "right"
home = [0.28, -0.24, 0.30]
targets = ["-x", "+y"]

[offline]
cue_seconds = 1
move_seconds = {move}
pause_seconds = 0.25

[online]
cue_seconds = 1
move_seconds = {move}
hold_seconds = 0
pause_seconds = 0.25
early_stop = 0

{tables}
{listed}""")
    return str(path)
