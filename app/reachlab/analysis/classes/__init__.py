"""Classifiers: their calibration, and the published FBCSP analysis of two-arm sessions."""
