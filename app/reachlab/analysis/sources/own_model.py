"""The user's own head: an MNE forward solution, or a three-layer BEM with its coregistration."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reachlab.analysis.sources.forward import GRID_MM, Forward, solve
from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.setup.positions import directions, placed, standard_position
from reachlab.signals.stream import Channel
from reachlab.storage.formats.base import explaining_failure

_REMEDY = "or remove head_model from the protocol to use a sphere"
# Metres between a measured electrode and the model's scalp.
_FARTHEST = 0.025


def own_forward(path: Path, channels: Sequence[Channel]) -> Forward:
    import mne

    if not path.is_file():
        raise InputError(f"There is no head model at {path}. Correct the path, {_REMEDY}.")
    with mne.use_log_level("error"):
        # Told by their content, since people name these files freely.
        for read, use in ((mne.read_forward_solution, _pick), (_read_bem, _solve_bem)):
            try:
                model = read(path)
            except Exception:  # MNE raises all kinds on a file of another kind.
                continue
            return use(model, path, channels)
    raise InputError(
        f"{path} is damaged, or is neither an MNE forward solution (-fwd.fif) nor a BEM (-bem.fif, "
        f"-bem-sol.fif). Save one with MNE, {_REMEDY}."
    )


def _pick(solution: Any, path: Path, channels: Sequence[Channel]) -> Forward:
    import mne

    if solution["sol"]["ncol"] != 3 * solution["nsource"]:
        raise InputError(
            f"The sources of {path.name} have fixed orientations. Save the forward solution as "
            f"mne.make_forward_solution gives it, {_REMEDY}."
        )
    eeg = mne.pick_types(solution["info"], meg=False, eeg=True, exclude=())
    known = {standard_name(solution["info"]["ch_names"][row]).casefold(): row for row in eeg}
    found = [
        known.get(each.name.casefold(), known.get(standard_name(each.label).casefold()))
        for each in channels
    ]
    if lacking := [each.name for each, row in zip(channels, found, strict=True) if row is None]:
        raise InputError(
            f"{path.name} was made for another cap: it lacks {name_some(lacking)}. Make it for "
            f"these electrodes, exclude them, {_REMEDY}."
        )
    electrodes = np.array([solution["info"]["chs"][row]["loc"][:3] for row in found])
    return Forward(electrodes, solution["source_rr"], solution["sol"]["data"][found])


def _read_bem(path: Path) -> Any:
    import mne

    try:
        return mne.read_bem_solution(path)
    except (RuntimeError, ValueError, KeyError):
        return {"surfs": mne.read_bem_surfaces(path)}


def _solve_bem(bem: Any, path: Path, channels: Sequence[Channel]) -> Forward:
    import mne

    if len(bem["surfs"]) != 3:
        raise InputError(
            f"EEG needs a BEM of three layers (brain, skull and scalp), and {path.name} has "
            f"{len(bem['surfs'])}. Make it with three conductivities, {_REMEDY}."
        )
    beside = sorted(path.parent.glob("*[-_]trans.fif"))
    if len(beside) != 1:
        raise InputError(
            f"A BEM needs its coregistration beside it, as one file that ends in -trans.fif, and "
            f"{path.parent} has {len(beside)}. Put this head's there alone, {_REMEDY}."
        )
    with explaining_failure(beside[0]):
        transform = mne.read_trans(beside[0])
        if transform["to"] != mne.io.constants.FIFF.FIFFV_COORD_HEAD:
            transform = mne.transforms.invert_transform(transform)
    scalp = max((surface["rr"] for surface in bem["surfs"]), key=np.ptp)
    electrodes = _onto(mne.transforms.apply_trans(transform, scalp), channels, path)
    with explaining_failure(path):
        if "solution" not in bem:
            bem = mne.make_bem_solution(bem["surfs"])
        space = mne.setup_volume_source_space(pos=GRID_MM, bem=bem)
        return solve(electrodes, space, bem, transform)


def _onto(scalp: Floats, channels: Sequence[Channel], path: Path) -> Floats:
    """A standard position is only a direction, and is moved along it to the scalp."""
    points = np.array(list(placed(channels).values()))
    towards = directions(points.tolist())
    nearest = scalp[(towards @ directions(scalp.tolist()).T).argmax(axis=1)]
    moved = towards * np.linalg.norm(nearest, axis=1, keepdims=True)
    measured = [each.position not in (None, standard_position(each.name)) for each in channels]
    apart = np.linalg.norm(moved - points, axis=1)[measured]
    if len(apart) and np.median(apart) > _FARTHEST:
        raise InputError(
            f"The measured electrodes lie about {1000 * np.median(apart):.0f} mm from the scalp of "
            f"{path.name}. Check that the BEM and its -trans.fif are this person's, {_REMEDY}."
        )
    return moved
