"""The [ssvep] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Ssvep(TaskSettings):
    methods = ("fbcca", "cca", "cca-standard")
    shows_arms = False
