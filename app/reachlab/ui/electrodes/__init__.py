"""The Electrodes page."""
