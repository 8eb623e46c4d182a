"""The [eyes] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Eyes(TaskSettings):
    methods = ()
