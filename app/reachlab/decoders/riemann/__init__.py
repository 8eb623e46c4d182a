"""Covariances in the tangent space at their running Riemannian mean."""

from reachlab.decoders.riemann.stream import RiemannStream as Stream
from reachlab.decoders.riemann.trainer import RiemannTrainer as Trainer

__all__ = ["Stream", "Trainer"]
