"""Decoding measured movement: the hand's velocity, calibration on it, and honest correlations."""
