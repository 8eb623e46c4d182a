"""Executed and imagined reaches in blocks: slow potentials against band power (Korik 2019)."""
