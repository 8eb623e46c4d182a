"""The [block_reaches] section."""

from reachlab.protocols.tasks.base import TaskSettings


class BlockReaches(TaskSettings):
    methods = ("bandpower", "potentials", "pls-kalman", "adaptive")
    tracks_hand = True
