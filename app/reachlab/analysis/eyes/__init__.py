"""Taking eye movements and blinks out of the EEG, with what was learned from eye runs."""

from reachlab.analysis.eyes.correction import EyeCorrection, learn_correction

__all__ = ["EyeCorrection", "learn_correction"]
