"""Calibration after the published cleaning: ICA, a small Laplacian and an amplitude limit."""

from dataclasses import replace

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.kinematics.calibration import calibrate_prepared
from reachlab.analysis.kinematics.preparation import Prepared, prepare
from reachlab.analysis.results import CalibrationResult
from reachlab.decoders.base import Decoder, Progress
from reachlab.decoders.lagged import MOST_CHANNELS
from reachlab.decoders.registry import trainer_class
from reachlab.errors import InputError
from reachlab.protocols.tasks.block_reaches import BlockReaches
from reachlab.signals.setup.montage import Montage
from reachlab.signals.setup.positions import central_channels, directions, placed
from reachlab.signals.setup.reference import small_laplacian

# An electrode is surrounded if the centre of its neighbours lies this near, as a share of their
# own distance. A sparse cap has few such, and then all are kept.
_OFF_CENTRE, _FEWEST_CENTRES = 0.5, 10


def calibrate(request: CalibrationRequest, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    settings = request.protocol.block_reaches if request.protocol else BlockReaches()
    progress(0.0, "Reading the runs")
    prepared = prepare_blocks(request, settings)
    if not (request.channels or prepared.like):
        centres = prepared.electrodes.info.pick(centre_channels(prepared))
        channels = trainer_class(request.method).default_channels(centres)
        prepared = replace(prepared, channels=channels)
    return calibrate_prepared(prepared, progress, settings.ica)


def prepare_blocks(request: CalibrationRequest, settings: BlockReaches) -> Prepared:
    notes, limit = [], settings.reject_microvolts
    if settings.laplacian:
        montage = replace(request.montage or Montage(), scheme="laplacian")
        prepared = prepare(replace(request, montage=montage))
        try:
            prepared.electrodes.derivation(prepared.channels)
        except InputError as error:
            notes.append(f"The montage's own reference was kept. {error}")
        else:
            return replace(prepared, largest_uv=limit)
    prepared = prepare(request)
    return replace(prepared, largest_uv=limit, warnings=prepared.warnings + notes)


def centre_channels(prepared: Prepared) -> tuple[str, ...]:
    """The good electrodes; under a Laplacian, only those that have neighbours all round."""
    channels = prepared.electrodes.info.pick(prepared.electrodes.measured("eeg")).channels
    montage = prepared.request.montage or Montage()
    if montage.scheme == "laplacian":
        points = directions(list(placed(channels).values()))
        neighbours = np.eye(len(channels)) - small_laplacian(channels)
        centres = neighbours @ points
        centres /= np.linalg.norm(centres, axis=1, keepdims=True)
        apart = (neighbours * np.linalg.norm(points[:, None] - points, axis=-1)).sum(axis=1)
        surrounded = np.linalg.norm(centres - points, axis=1) < _OFF_CENTRE * apart
        if surrounded.sum() >= _FEWEST_CENTRES:
            channels = tuple(each for each, kept in zip(channels, surrounded, strict=True) if kept)
    elif montage.scheme == "linked":
        channels = tuple(each for each in channels if each.name not in montage.linked)
    return central_channels(channels, MOST_CHANNELS)
