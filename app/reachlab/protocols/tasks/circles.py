"""The [circles] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Circles(TaskSettings):
    methods = ("bandpower",)
    tracks_hand = True
