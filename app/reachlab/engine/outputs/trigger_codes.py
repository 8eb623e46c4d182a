"""The byte that stands for an event on a serial or parallel port. See docs/outputs.md."""

from reachlab.protocols.directions import SIDES

_PLAIN = {
    "run-start": 1,
    "run-end": 2,
    "paused": 3,
    "resumed": 4,
    "trial-end": 5,
    "trial-interrupted": 6,
    **dict.fromkeys(("move", "imagine", "reach", "trial-start"), 7),
}
_CUE, _OUT, _BACK, _SHOWN = 32, 64, 96, 128
_TARGETS = ("+x", "-x", "+y", "-y", "+z", "-z")


def trigger_code(event: str) -> int | None:
    kind, *details = event.split("/")
    arm, _, target = "".join(details[:1]).partition(":")
    if kind not in ("cue", "move") or arm not in SIDES or target not in _TARGETS:
        return _PLAIN.get(kind)
    base = _CUE if kind == "cue" else _OUT if "out" in details else _BACK
    return base + _SHOWN * ("shown" in details) + 8 * SIDES.index(arm) + _TARGETS.index(target) + 1
