"""The [coadaptive] section."""

from reachlab.protocols.tasks.base import TaskSettings


class Coadaptive(TaskSettings):
    methods = ("csp-svm",)
