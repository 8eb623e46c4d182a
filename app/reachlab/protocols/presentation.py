"""The sections of a paradigm file that say what the participant sees and hears."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from reachlab.errors import suggest
from reachlab.protocols.directions import parse_label
from reachlab.protocols.section import Fraction, RuleError, Section, any_case, key

SPOKEN_ALWAYS = ("run-starting", "rest", "paused", "finished")
MOST_NUMBERED_TARGETS = 8
BLOCK_CUES = ("executed", "imagined", *(f"target-{n + 1}" for n in range(MOST_NUMBERED_TARGETS)))
"""Those of block reaches."""

Direction = Annotated[Literal["+x", "-x", "+y", "-y", "+z", "-z"], any_case]
Metres = Annotated[float, Field(ge=-1, le=1)]


class Arm(Section):
    side: Annotated[Literal["left", "right", "participant"], any_case] = key(
        "Side", "Which arm. 'participant' takes their dominant or affected arm."
    )
    home: tuple[Metres, Metres, Metres] = key(
        "Home (m)",
        "From between the shoulders: x right, y up, z forward. For 'participant', give the right "
        "arm's; it is mirrored for the left.",
    )
    targets: tuple[Direction, ...] = key(
        "Targets", "Their directions from home: x is right, y up, z forward.", ()
    )

    @field_validator("targets")
    @classmethod
    def _distinct(cls, targets: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(targets)) < len(targets):
            raise ValueError("it must list each direction once")
        return targets


class Workspace(Section):
    distance: float = key("Distance (m)", "From home to each target.", 0.18, ge=0.02, le=0.5)
    speed: float = key(
        "Speed", "The steered hand's full speed, in target distances a second.", 0.25, gt=0, le=10
    )
    margin: Fraction = key(
        "Margin", "How far the hand may stray past home and targets, in target distances.", 0.25
    )


class Cues(Section):
    style: Annotated[Literal["voice", "visual"], any_case] = key(
        "Style", "Whether the next target is spoken or only shown.", "voice"
    )
    out_tone_hz: float = key(
        "Tone out (Hz)", "It sounds during the way to the target.", 6000, ge=100, le=12000
    )
    back_tone_hz: float = key(
        "Tone back (Hz)", "It sounds during the way home.", 4000, ge=100, le=12000
    )
    volume: Fraction = key("Volume", "The loudness of tones and voice.", 0.5)
    prompts: dict[str, str] = key(
        "Recorded prompts", "Your own WAV, FLAC or OGG file for a cue, in any language.", {}
    )
    texts: dict[str, str] = key("Words on screen", "Your own wording for a cue.", {})

    @field_validator("prompts", "texts")
    @classmethod
    def _known_cues(cls, by_cue: dict[str, str]) -> dict[str, str]:
        known = {}
        for cue, value in by_cue.items():
            arm, direction = parse_label(cue) or ("", "")
            if not arm and cue not in (*SPOKEN_ALWAYS, *BLOCK_CUES):
                raise RuleError(
                    f"'{cue}' is not a cue.{suggest(cue, SPOKEN_ALWAYS)} Use an arm and a "
                    f"direction, such as 'left:+x', or one of {', '.join(SPOKEN_ALWAYS)}",
                    cue,
                )
            known[f"{arm}:{direction}" if arm else cue] = value
        return known
