"""The numbered files in migrations/, which hold tables, types, grants and changes to data."""

import hashlib
from dataclasses import dataclass
from importlib import resources

# Of what this release stores. Nodes of format 1 cannot serve a database that has reached format 2.
FORMAT = 2
# Up to this one, migrations also defined functions, views, triggers and policies.
LAST_OF_FORMAT_1 = "0025_job_takeover.sql"


@dataclass(frozen=True)
class Migration:
    name: str
    sql: str

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.sql.encode()).hexdigest()

    @property
    def finishes(self) -> bool:
        """Whether it has to wait until the previous release has stopped."""
        return self.name.endswith(".finish.sql")


def bundled() -> list[Migration]:
    files = (file for file in resources.files("migrations").iterdir() if file.name.endswith(".sql"))
    return [Migration(f.name, f.read_text("utf-8")) for f in sorted(files, key=lambda f: f.name)]
