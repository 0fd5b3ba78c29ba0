"""Everything that the features declare. A new module is found without being listed."""

import importlib
import pkgutil

import handlers
from handlers.core.declare import EVENTS, JOBS, NODE_TASKS, OPERATIONS, SCHEDULES

for _module in pkgutil.walk_packages(handlers.__path__, "handlers."):
    importlib.import_module(_module.name)

__all__ = ["EVENTS", "JOBS", "NODE_TASKS", "OPERATIONS", "SCHEDULES"]
