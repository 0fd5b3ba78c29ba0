"""The list of files."""

from storage.declare import leave_out

leave_out("The pictures themselves are exported", "blobs")
