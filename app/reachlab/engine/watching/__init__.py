"""Noticing faults, and pausing the session for them."""
