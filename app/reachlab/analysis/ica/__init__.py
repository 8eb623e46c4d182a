"""Independent components: finding them, proposing those of eyes and muscles, and removing them."""

from reachlab.analysis.ica.components import Components, cleaned, decompose

__all__ = ["Components", "cleaned", "decompose"]
