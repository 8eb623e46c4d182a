"""The [erd] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Erd(TaskSettings):
    methods = ("erd",)
    shows_arms = False
