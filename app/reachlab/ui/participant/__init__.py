"""The Participant page."""
