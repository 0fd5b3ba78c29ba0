"""The catalogue, and the names by which users' imports reach it."""

from storage.catalogue import entries
from storage.declare import IMPERSONAL, export, leave_out, ship

export("imported_names")
leave_out(IMPERSONAL, "catalogue_details", "catalogue_version")

ship(entries.store)
