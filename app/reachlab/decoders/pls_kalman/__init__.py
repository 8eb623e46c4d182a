"""The decoder of Mondini (2019, chapter 4): PLS on slow potentials, feeding a Kalman filter."""

from reachlab.decoders.pls_kalman.stream import PlsKalmanStream as Stream
from reachlab.decoders.pls_kalman.trainer import PlsKalmanTrainer as Trainer

__all__ = ["Stream", "Trainer"]
