"""What the schema asks of a task's own section."""

from typing import TYPE_CHECKING, ClassVar

from reachlab.protocols.parts import Part
from reachlab.protocols.section import Section

if TYPE_CHECKING:
    from reachlab.protocols.schema import Protocol


class TaskSettings(Section):
    kinds: ClassVar[dict[str, tuple[str, ...]]] = {"": ("offline", "direct")}
    """Each `kind` that a part can have, with its modes. An empty name lets a part have none."""
    methods: ClassVar[tuple[str, ...]]
    """The decoding methods that the task takes; the first is its default."""
    tracks_hand: ClassVar[bool] = False
    shows_arms: ClassVar[bool] = True
    """Whether [[arms]] means anything, and the arms are on view between runs."""
    shared_keys: ClassVar[tuple[str, ...]] = ()
    """Which of `schema.REACH_KEYS` and `parts.REACH_PART_KEYS` this task reads too."""

    def measure(self, protocol: "Protocol", part: Part) -> tuple[int, float]:
        """The trials of one run of `part`, and the longest that it takes, with its lead-in."""
        raise NotImplementedError

    def check(self, protocol: "Protocol") -> None:
        """Raise `RuleError` if the rest of the protocol does not fit the task."""
