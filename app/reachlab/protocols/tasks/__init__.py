"""The section of a paradigm file that belongs to each task."""
