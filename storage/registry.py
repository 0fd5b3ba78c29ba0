"""All that is declared of tables. A feature's tables.py is found without being listed."""

import importlib
from pathlib import Path

from storage.declare import (
    AFTER_MIGRATING,
    AFTER_RESTORE,
    ERASURES,
    EXPIRY,
    LEFT_OUT,
    PERSON,
    ROOM_NAMES,
    SHIPPED,
    TENANT,
)

_ROOT = Path(__file__).parents[1]

for _file in sorted(_ROOT.glob("storage/**/tables.py")):
    importlib.import_module(".".join(_file.relative_to(_ROOT).with_suffix("").parts))

__all__ = [
    "AFTER_MIGRATING",
    "AFTER_RESTORE",
    "ERASURES",
    "EXPIRY",
    "LEFT_OUT",
    "PERSON",
    "ROOM_NAMES",
    "SHIPPED",
    "TENANT",
]
