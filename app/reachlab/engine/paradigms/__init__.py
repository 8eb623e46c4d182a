"""How each paradigm's session goes from run to run. Each module has a class `Rules`."""

from importlib import import_module
from typing import TYPE_CHECKING

from reachlab.protocols.schema import Protocol, module_of
from reachlab.storage.session import SessionRecord

if TYPE_CHECKING:
    from reachlab.engine.paradigms.base import BaseRules


def rules_for(protocol: Protocol, record: SessionRecord) -> "BaseRules":
    return import_module(f"{__name__}.{module_of(protocol.task)}").Rules(protocol, record)
