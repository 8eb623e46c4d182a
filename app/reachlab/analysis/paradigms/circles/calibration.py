"""One click: the components to confirm, and a decoder that follows the circling hand."""

from dataclasses import replace

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.results import CalibrationResult
from reachlab.decoders.base import Decoder, Progress


def calibrate(request: CalibrationRequest, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    # The engine imports this module, and must start at once.
    from reachlab.analysis.kinematics.calibration import calibrate_prepared
    from reachlab.analysis.kinematics.preparation import prepare

    progress(0.0, "Reading the runs")
    prepared = replace(prepare(request), alike=True)
    ica = request.protocol is None or request.protocol.circles.ica
    return calibrate_prepared(prepared, progress, ica)
