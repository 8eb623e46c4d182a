"""Reading a cap from an electrode file."""

from pathlib import Path

from reachlab.errors import InputError, name_some
from reachlab.signals.setup.caps import Cap
from reachlab.signals.setup.labels import standard_name
from reachlab.storage import electrode_formats as formats
from reachlab.storage.electrode_frames import Coordinates, to_head_frame
from reachlab.text import fold, read_text

_READERS = {
    ".loc": formats.read_loc,
    ".locs": formats.read_loc,
    ".eloc": formats.read_loc,
    ".ced": formats.read_ced,
    ".elc": formats.read_elc,
    ".sfp": formats.read_sfp,
    ".bvef": formats.read_bvef,
    ".tsv": formats.read_bids,
    ".csv": formats.read_bids,
}
SUFFIXES = tuple(_READERS)
MAX_ELECTRODES = 2048

_LANDMARKS = {
    **dict.fromkeys(("nz", "nas", "nasion", "fidnz"), "nasion"),
    **dict.fromkeys(("lpa", "fidt9", "leftear"), "left"),
    **dict.fromkeys(("rpa", "fidt10", "rightear"), "right"),
}
_NOT_CHANNELS = {"gnd", "ground", "ref", "cms", "drl", "com", "headshape"}


def read_electrodes(path: Path) -> Cap:
    """The cap in a .loc, .locs, .ced, .elc, .sfp, .bvef or BIDS electrodes.tsv file.

    Names are standard, and positions are metres in the head frame. Landmarks, ground and reference
    are left out. Whatever had to be assumed is in the cap's `warnings`.
    """
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(
            f"{path} is not a kind of electrode file that Reachlab reads. "
            f"Choose one that ends in {', '.join(SUFFIXES)}."
        )
    found = _sort_rows(reader(read_text(path, formats.MAX_BYTES), path), path)
    if not found.electrodes:
        raise InputError(
            f"{path} holds no electrode positions. Check that it is the right file, and that its "
            f"content is in the {path.suffix} format."
        )
    if len(found.electrodes) > MAX_ELECTRODES:
        raise InputError(
            f"{path} holds {len(found.electrodes)} points, and a cap may have {MAX_ELECTRODES}. "
            "Export it without the head shape."
        )
    positions = to_head_frame(found, path)
    return Cap(path.stem, positions, f"From {path.name}.", warnings=tuple(found.warnings))


def _sort_rows(listing: formats.Listing, path: Path) -> Coordinates:
    found = Coordinates(axes_known=listing.axes_known, unit=listing.unit)
    labels: dict[str, str] = {}
    unplaced = []
    for label, position in listing.rows:
        name, key = standard_name(label), fold(label)
        if key in _NOT_CHANNELS:
            continue
        if position is None:
            unplaced += [name] if name and key not in _LANDMARKS else []
        elif key in _LANDMARKS:
            found.landmarks.setdefault(_LANDMARKS[key], position)
        elif not name:
            raise InputError(f"{path} has a position without a name. Name it, or remove it.")
        elif name not in labels:
            labels[name], found.electrodes[name] = key, position
        # Templates list one electrode under its new and its old name, as T7 and T3.
        elif labels[name] == key and found.electrodes[name] != position:
            raise InputError(f"{path} gives {name} two positions. Remove or rename one of them.")
    if unplaced:
        found.warnings.append(f"{path.name} gives no position for {name_some(unplaced)}.")
    if 0 < len(found.landmarks) < 3:
        found.warnings.append(
            f"{path.name} gives only some of the nasion and the two ears, so they were not used."
        )
    if unusual := [name for name in found.electrodes if not name.isascii()]:
        found.warnings.append(
            f"{path.name} has the names {name_some(unusual)}. If they look garbled, save the file "
            "as UTF-8."
        )
    return found
