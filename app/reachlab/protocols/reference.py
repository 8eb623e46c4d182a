"""Every key of a paradigm file with its help and what it allows, read from the schema."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from reachlab.protocols.presentation import SPOKEN_ALWAYS
from reachlab.protocols.schema import Protocol
from reachlab.protocols.section import Location

Kind = Literal[
    "flag", "choice", "choices", "number", "numbers", "text", "paragraphs", "names", "cues",
    "section", "optional section", "entries",
]  # fmt: skip

_LONGEST_LINE = 200


@dataclass(frozen=True)
class Key:
    name: str
    title: str
    help: str
    kind: Kind
    allowed: str
    """In words that can follow "it must be"."""
    span: str
    """Of its numbers, as in "from 0 to 1"; empty for other kinds."""
    default: Any
    """None where the key is required."""
    options: tuple[str, ...]
    keys: tuple["Key", ...]
    """Those inside a section, or inside each of its entries."""
    most: int | None
    """How many entries or items a list can have."""


@cache
def protocol_keys() -> tuple[Key, ...]:
    schema = Protocol.model_json_schema()
    return _keys(schema, schema["$defs"])


def keys_along(location: Location) -> list[Key]:
    """The known keys that `location` passes, from the outermost."""
    passed: list[Key] = []
    for name in (step for step in location if isinstance(step, str)):
        inside = passed[-1].keys if passed else protocol_keys()
        found = next((key for key in inside if key.name == name), None)
        if found is None:
            break
        passed.append(found)
    return passed


def _keys(section: dict[str, Any], sections: dict[str, Any]) -> tuple[Key, ...]:
    keys = []
    for name, field in section["properties"].items():
        item = field.get("items") or (field.get("prefixItems") or field.get("anyOf") or [field])[0]
        inner = sections[item["$ref"].rpartition("/")[2]] if "$ref" in item else None
        kind = _kind(field, item)
        keys.append(
            Key(
                name=name,
                # pydantic leaves out a title that is the same as its section's.
                title=field.get("title", name.capitalize()),
                help=field["description"],
                kind=kind,
                allowed=_allowed(name, kind, field, item),
                span=_range(item).strip(),
                default=field.get("default"),
                options=tuple(item.get("enum", ())),
                keys=_keys(inner, sections) if inner else (),
                most=field.get("maxItems"),
            )
        )
    return tuple(keys)


def _kind(field: dict[str, Any], item: dict[str, Any]) -> Kind:
    many = field.get("type") == "array"
    if "$ref" in item:
        return "entries" if many else "optional section" if "anyOf" in field else "section"
    if "enum" in item:
        return "choices" if many else "choice"
    if item["type"] in ("number", "integer"):
        return "numbers" if many else "number"
    if item["type"] == "string":
        is_long = item.get("maxLength", 0) > _LONGEST_LINE
        return "names" if many else "paragraphs" if is_long else "text"
    return "flag" if item["type"] == "boolean" else "cues"


def _allowed(name: str, kind: Kind, field: dict[str, Any], item: dict[str, Any]) -> str:
    options = ", ".join(item.get("enum", ()))
    match kind:
        case "flag":
            return "true or false"
        case "choice":
            return f"one of {options}"
        case "choices":
            return f"a list out of {options}"
        case "number":
            return f"a {'whole ' * (item['type'] == 'integer')}number{_range(item)}"
        case "numbers":
            count = f"{field['maxItems']} " if "maxItems" in field else ""
            return f"a list of {count}numbers{_range(item)}"
        case "names":
            return "a list of names"
        case "cues":
            return f'a section with a text for cues such as "left:+x", {", ".join(SPOKEN_ALWAYS)}'
        case "entries":
            return f"{field['minItems']} to {field['maxItems']} [[{name}]] sections"
        case "section" | "optional section":
            return "a section"
    if "maxLength" in item:
        return f"a text of {item.get('minLength', 0)} to {item['maxLength']} characters"
    return "a text"


def _range(number: dict[str, Any]) -> str:
    if "exclusiveMinimum" in number:
        most = f", up to {number['maximum']:g}" if "maximum" in number else ""
        return f" above {number['exclusiveMinimum']:g}{most}"
    if "exclusiveMaximum" in number:
        return f" from {number['minimum']:g} to below {number['exclusiveMaximum']:g}"
    return f" from {number['minimum']:g} to {number['maximum']:g}" if "minimum" in number else ""
