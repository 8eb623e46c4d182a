"""A protocol that is being edited. It is the file's text, so comments and layout survive."""

import re
from pathlib import Path
from typing import Any

from reachlab.errors import InputError
from reachlab.files import write_atomically
from reachlab.paths import PARADIGMS
from reachlab.protocols.blocks import Block, entry_block, join_blocks, split_blocks
from reachlab.protocols.checking import check_prompts, check_values, read_values, resolve
from reachlab.protocols.loading import find_protocol, parse_protocol, protocol_text, read_protocol
from reachlab.protocols.mistakes import Mistake
from reachlab.protocols.parts import EYES, MODES_OF_KEY
from reachlab.protocols.reference import keys_along
from reachlab.protocols.schema import TASK_SETTINGS, Protocol, unread_keys, unread_part_keys
from reachlab.protocols.section import Location
from reachlab.protocols.source_text import tidy

_FIRST_ASSISTANCE = 0.5


class Draft:
    def __init__(self, name_or_path: str | Path) -> None:
        """A built-in protocol gives a copy, which has no `path` until it is saved."""
        found = find_protocol(name_or_path)
        opened = read_protocol(found)
        self.path = None if _never_changes(found) else found
        self.folder = opened.folder
        self._take(split_blocks(opened.text))
        if self.path is None:
            self.set(("name",), f"{opened.protocol.name}-copy")
        self._saved_text, self._modified = self.text, _modified(found)

    @property
    def unsaved(self) -> bool:
        return self.text != self._saved_text

    def get(self, location: Location) -> Any:
        """As it is written, right or wrong; None if it is not."""
        return _find(self._values, location)

    def default(self, location: Location) -> Any:
        settings = TASK_SETTINGS.get(self._task)
        if settings and location == ("decoder", "method"):
            return settings.methods[0]
        return keys_along(location)[-1].default

    def reads(self, location: Location) -> bool:
        """Whether a key means anything to the task. One with a mistake must stay in view."""
        task, name = self._task, location[0]
        unread = (
            location[2] in unread_part_keys(task) if location[2:] and name == "parts" else False
        )
        if name == "arms":
            unread = self.get(("arms",)) is None
        elif name == EYES:
            unread = all(part.get("kind") != EYES for part in self.get(("parts",)))
        return not (unread or name in unread_keys(task)) or bool(self.mistake_at(location))

    @property
    def _task(self) -> str:
        return str(self.get(("task",)) or "reach").strip().lower()

    def mistake_at(self, location: Location) -> str:
        """The first mistake there or inside it, in a few words; empty if there is none."""
        return next((m.rule for m in self.mistakes if m.location[: len(location)] == location), "")

    def set(self, location: Location, value: object) -> None:
        """None leaves the key out, so that its default counts."""
        blocks = list(self._blocks)
        name = str(location[0])
        places = self._places(name)
        if len(location) > 1 and isinstance(location[1], int):
            place, inside = places[location[1]], (name, 0, *location[2:])
        elif places or len(location) == 1 or _find(_values_of(blocks[0]), (name,)) is not None:
            place, inside = (places or [0])[0], location
        else:
            place, inside = len(blocks), location
            blocks.append(Block(name, ""))
        is_default = value == self.default(location)
        if is_default and _find(read_values(blocks[place].source, name), inside) is None:
            value = None
        blocks[place] = blocks[place].edited(inside, value)
        if name == "parts" and location[2:] == ("mode",):
            blocks[place] = _fit_to_mode(blocks[place], str(value))
        self._take(blocks)

    def add_entry(self, name: str, after: int) -> None:
        """A new part or arm, like the one before it."""
        values = self._other_arm(after) if name == "arms" else self.get((name, after))
        blocks = list(self._blocks)
        blocks.insert(self._places(name)[after] + 1, entry_block(name, values))
        self._take(blocks)

    def remove_entry(self, name: str, index: int) -> None:
        place = self._places(name)[index]
        self._take(self._blocks[:place] + self._blocks[place + 1 :])

    def swap_entries(self, name: str, first: int, second: int) -> None:
        blocks, places = list(self._blocks), self._places(name)
        blocks[places[first]], blocks[places[second]] = (
            blocks[places[second]],
            blocks[places[first]],
        )
        self._take(blocks)

    def save(self, path: Path) -> None:
        _refuse_to_replace(path, self._modified if path == self.path else None)
        if self.mistakes:
            raise InputError(f"Nothing was saved: {self.mistakes[0].message}")
        before = self._blocks, self.folder
        try:
            self._move_to(path.resolve().parent)
            write_atomically(path, self.text.encode())
        except InputError:
            self.folder = before[1]
            self._take(before[0])
            raise
        self.path, self._saved_text, self._modified = path, self.text, _modified(path)

    def _take(self, blocks: list[Block]) -> None:
        self._blocks = blocks
        self.text = join_blocks(blocks)
        self._values = read_values(self.text, "The protocol")
        checked = check_values(self._values)
        self.protocol = checked if isinstance(checked, Protocol) else None
        self.mistakes: list[Mistake] = (
            checked if isinstance(checked, list) else check_prompts(checked, self.folder)
        )

    def _places(self, name: str) -> list[int]:
        return [place for place, block in enumerate(self._blocks) if block.name == name]

    def _other_arm(self, index: int) -> dict[str, Any]:
        """The mirror image of an arm, which from now on cannot be the participant's choice."""
        if str(self.get(("arms", index, "side"))).lower() == "participant":
            self.set(("arms", index, "side"), "right")
        arm = self.get(("arms", index))
        mirrored = {"+x": "-x", "-x": "+x"}
        return {
            "side": "right" if arm["side"].lower() == "left" else "left",
            "home": [
                -value if axis == 0 and not isinstance(value, str) else value
                for axis, value in enumerate(arm.get("home", []))
            ],
            "targets": [mirrored.get(target.lower(), target) for target in arm.get("targets", [])],
        }

    def _move_to(self, folder: Path) -> None:
        """Keep the paths in the file true. Those inside the new folder can travel with it."""
        paths: list[Location] = [
            ("cues", "prompts", c) for c in self.get(("cues", "prompts")) or {}
        ]
        paths += [("parts", index, "sham") for index in range(len(self.get(("parts",))))]
        old, self.folder = self.folder, folder
        for location in paths:
            if (written := self.get(location)) in (None, "", "last"):
                continue
            file = resolve(old, written).resolve()
            if file.is_relative_to(folder):
                self.set(location, file.relative_to(folder).as_posix())
            elif resolve(folder, written).resolve() != file:
                self.set(location, file.as_posix())
        self._take(self._blocks)


class FaultyText:
    """A protocol file that has to be corrected as text, before it can be a `Draft`."""

    def __init__(self, name_or_path: str | Path) -> None:
        self.path = find_protocol(name_or_path)
        self.text, self._modified = protocol_text(self.path), _modified(self.path)

    def first_mistake(self, text: str) -> tuple[str, int | None]:
        """The message and its line; an empty message if there is no mistake."""
        try:
            parse_protocol(tidy(text), self.path.name)
        except InputError as error:
            line = re.match(rf"{re.escape(self.path.name)}, line (\d+)", str(error))
            return str(error), int(line[1]) if line else None
        return "", None

    def save(self, text: str) -> None:
        _refuse_to_replace(self.path, self._modified)
        write_atomically(self.path, text.encode())


def _refuse_to_replace(path: Path, as_opened: tuple[int, int] | None) -> None:
    if _never_changes(path):
        raise InputError(
            f"{path.parent} holds built-in protocols or a recorded session, which never "
            "change. Save the copy in another folder, such as your study's."
        )
    if as_opened and path.exists() and _modified(path) != as_opened:
        raise InputError(
            f"Another program has changed {path.name} meanwhile. Save yours under a new name, or "
            "open the file again."
        )


def _never_changes(path: Path) -> bool:
    """A built-in protocol, or the one that says how a session was run."""
    folder = path.resolve().parent
    return folder == PARADIGMS.resolve() or (folder / "session.json").exists()


def _modified(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


def _values_of(block: Block) -> dict[str, Any]:
    return read_values(block.text, "The protocol")


def _find(values: Any, location: Location) -> Any:
    for step in location:
        values = values[step] if isinstance(step, int) else values.get(step)
        if values is None:
            break
    return values


def _fit_to_mode(part: Block, mode: str) -> Block:
    """Drop what the new mode cannot have, and bring back what the file had for it."""
    edits = {
        location: value
        for location, value in part.edits.items()
        if location[2] not in MODES_OF_KEY
        or (value is not None and mode in MODES_OF_KEY[str(location[2])])
    }
    edits |= {("parts", 0, key): None for key, modes in MODES_OF_KEY.items() if mode not in modes}
    fitted = Block(part.name, part.source, edits)
    assistance = ("parts", 0, "assistance")
    if mode == "assisted" and not _find(_values_of(fitted), assistance):
        return fitted.edited(assistance, _FIRST_ASSISTANCE)
    return fitted
