"""What an export holds, as the features have declared it."""

from storage.declare import MEMBERS, ONE_PERSON, Section
from storage.registry import LEFT_OUT, PERSON, TENANT

__all__ = ["LEFT_OUT", "MEMBERS", "ONE_PERSON", "PERSON", "TENANT", "Section"]
