"""What each cue says, aloud and in writing."""

from reachlab.protocols.directions import WORDS
from reachlab.protocols.presentation import MOST_NUMBERED_TARGETS
from reachlab.protocols.schema import Cues
from reachlab.tasks.scene import Voice

_TEXTS = {
    "run-starting": "Get ready, and keep still",
    "rest": "Rest",
    "paused": "Paused",
    "finished": "The session is over. Thank you.",
    "executed": "Move your arm",
    "imagined": "Only imagine it",
    **{f"target-{n + 1}": f"Target {n + 1}" for n in range(MOST_NUMBERED_TARGETS)},
}


def cue_voice(cues: Cues, cue: str) -> Voice:
    """`cue` is `left:+x` or the like, or one of the announcements."""
    arm, _, direction = cue.partition(":")
    return Voice(cues.prompts.get(cue) or (f"{arm}-{WORDS[direction]}" if direction else cue))


def cue_text(cues: Cues, cue: str) -> str:
    arm, _, direction = cue.partition(":")
    return cues.texts.get(cue) or (
        f"{arm.title()} hand: {WORDS[direction]}" if direction else _TEXTS[cue]
    )
