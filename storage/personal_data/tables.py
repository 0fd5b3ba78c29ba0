"""Deleted accounts that are not erased yet."""

from storage.declare import SIGNED_OUT, leave_out

leave_out(SIGNED_OUT, "deletions")
