"""The [pursuit] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Pursuit(TaskSettings):
    methods = ("pls-kalman", "potentials")
    tracks_hand = True
