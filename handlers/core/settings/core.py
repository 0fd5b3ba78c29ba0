"""Settings of the process and its two servers."""

from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from handlers.core.settings.kinds import Count, Duration, Flag, Lifetime, Origins

PostgresUrl = Annotated[
    str, Meta(pattern=r"^postgres(ql)?://", description="postgresql://USER:PASSWORD@HOST/NAME")
]


@dataclass(frozen=True, kw_only=True, repr=False)
class CoreSettings:
    database_url: PostgresUrl
    database_replica_url: PostgresUrl = ""
    database_pool_size: Count = 10
    pgbouncer: Flag = False
    redis_url: Annotated[
        str,
        Meta(
            pattern=r"^(rediss?(\+cluster|\+sentinel)?|unix)://",
            description="redis://HOST:PORT, or the same with redis+cluster or redis+sentinel",
        ),
    ]
    secret_key: Annotated[
        str, Meta(min_length=32, description="32 or more random characters: openssl rand -hex 32")
    ]
    public_base_url: Origins
    host: str = "0.0.0.0"
    port: Annotated[int, Meta(ge=1, le=65535, description="a port from 1 to 65535")] = 8000
    allowed_origins: Origins = ()
    rate_limits: Flag = True
    max_sockets: Count = 50_000
    max_sockets_per_user: Count = 10
    metrics_token: str = ""
    shutdown_notice: Lifetime = timedelta(seconds=1)
    shutdown_timeout: Duration = timedelta(seconds=15)

    # Passed by `spotter dev` on the command line, and never read from the environment.
    dev_folder: Path | None = None

    @property
    def base_url(self) -> str:
        """Where links in mail point."""
        return self.public_base_url[0].rstrip("/")
