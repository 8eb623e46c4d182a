"""The section of a paradigm file that says where the hand's position comes from."""

from typing import Annotated, Literal

from pydantic import field_validator

from reachlab.protocols.section import Section, any_case, key


class Tracking(Section):
    source: str = key(
        "Tracker",
        "'auto', 'mouse', 'lsl' (the only motion stream), 'lsl:NAME', or 'channels' of the EEG "
        "source.",
        "auto",
    )
    channels: tuple[str, ...] = key(
        "Channels",
        "Those for right, up and away, by label or number, as in X, Z, -Y. A minus turns an axis "
        "round, and 'none' leaves it out.",
        (),
        max_length=3,
    )
    unit: Annotated[Literal["auto", "m", "cm", "mm"], any_case] = key(
        "Unit", "'auto' is what the stream declares, or else metres.", "auto"
    )
    home: tuple[float, ...] = key(
        "Home (m)",
        "Where the resting hand is: right, up, away. With none, a live tracker takes the hand's "
        "place as each run begins.",
        (),
    )
    delay_ms: float = key(
        "Delay (ms)", "How late the tracker's time stamps are.", 0, ge=-1000, le=1000
    )
    stale_seconds: float = key(
        "Lost after (s)", "The hand is lost after this long without a sample.", 0.15, gt=0, le=600
    )
    mouse_span: float = key(
        "Mouse span (m)", "The height of the participant's window, to the mouse.", 0.6, gt=0, le=5
    )

    @field_validator("source")
    @classmethod
    def _a_tracker(cls, source: str) -> str:
        kind, colon, name = source.strip().partition(":")
        if kind.lower() not in (("lsl",) if colon else ("auto", "mouse", "lsl", "channels")):
            raise ValueError("it must be auto, mouse, lsl, lsl:NAME or channels")
        return f"lsl:{name.strip()}" if name.strip() else kind.lower()

    @field_validator("home")
    @classmethod
    def _a_place(cls, home: tuple[float, ...]) -> tuple[float, ...]:
        if len(home) not in (0, 3):
            raise ValueError("it must be three numbers, or none")
        return home
