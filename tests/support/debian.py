"""Debian's PostgreSQL 15, which has PostGIS, and a database on it as Supabase lays one out."""

from contextlib import contextmanager
from pathlib import Path

import pytest

from rt.embedded.stack import running_stack
from tests.support.deployment import OWNER, Deployment, create_database, database_url, execute

DEBIAN = Path("/usr/lib/postgresql/15/bin")
API_ROLES = ["anon", "authenticated", "service_role"]


@contextmanager
def debian_stack(folder, *options):
    if not Path("/usr/share/postgresql/15/extension/postgis.control").exists():
        pytest.skip("Needs Debian's postgresql-15 and postgresql-15-postgis-3")
    options = {"postgres_options": ["fsync=off", *options], "redis_options": ["databases 1024"]}
    with running_stack(folder, DEBIAN, **options) as stack:
        yield stack


async def create_supabase_database(stack, *statements):
    """Without extensions. A superuser runs the statements in it. It changes the server's roles."""
    name = await create_database(stack, "template0")
    missing = f"SELECT unnest(ARRAY{API_ROLES}) EXCEPT SELECT rolname FROM pg_roles"
    for (role,) in await execute(stack.database_url, missing):
        bypass = "BYPASSRLS" if role == "service_role" else ""
        await execute(stack.database_url, f"CREATE ROLE {role} {bypass}")
    roles = ", ".join(API_ROLES)
    await execute(
        database_url(stack, name, "spotter"),
        f"CREATE SCHEMA extensions AUTHORIZATION {OWNER}",
        f"GRANT USAGE ON SCHEMA public, extensions TO {roles}",
        f"""ALTER ROLE {OWNER} SET search_path = "$user", public, extensions""",
        *(
            f"ALTER DEFAULT PRIVILEGES FOR ROLE {OWNER} IN SCHEMA public "
            f"GRANT ALL ON {kind} TO {roles}"
            for kind in ("TABLES", "FUNCTIONS", "SEQUENCES")
        ),
        *statements,
    )
    return name


def without_processes(stack, template, folder):
    """For local nodes. It has no mailbox, in which a sign-up would wait for a worker's mail."""
    env = {"REQUIRE_VERIFIED_EMAIL": "false", "STORAGE_DIR": folder / "uploads"}
    deployment = Deployment(stack, template, folder, nodes=0, workers=0, **env)
    deployment.dev_folder = None
    return deployment
