"""The review of a flicker session."""
