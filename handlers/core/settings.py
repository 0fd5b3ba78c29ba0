"""Every setting. Each is read from the environment variable of the same name in upper case."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta

# A description completes the sentence "Set it to …" in start-up errors.
Flag = Annotated[bool, Meta(description="true or false")]
Count = Annotated[int, Meta(ge=1, description="a whole number from 1 up")]
Origin = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9+.-]*://[^/?#@\s]+/?$")]
Origins = Annotated[
    tuple[Origin, ...],
    Meta(description="one origin such as https://api.example.com, or several with commas"),
]
Lifetime = Annotated[
    timedelta | None, Meta(description="a duration such as 90m, 24h or 7d, or off")
]


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    database_url: Annotated[
        str, Meta(pattern=r"^postgres(ql)?://", description="postgresql://USER:PASSWORD@HOST/NAME")
    ]
    database_pool_size: Count = 10
    redis_url: Annotated[str, Meta(pattern=r"^(rediss?|unix)://", description="redis://HOST:PORT")]
    secret_key: Annotated[
        str, Meta(min_length=32, description="32 or more random characters: openssl rand -hex 32")
    ]
    public_base_url: Origins
    host: str = "0.0.0.0"
    port: Annotated[int, Meta(ge=1, le=65535, description="a port from 1 to 65535")] = 8000
    allowed_origins: Origins = ()
    rate_limits: Flag = True
    max_sockets_per_user: Count = 10

    # Accounts
    dpop_enabled: Flag = True
    require_verified_email: Flag = True

    # Mail
    mail_url: Annotated[
        str, Meta(pattern=r"^smtps?://", description="smtp://USER:PASSWORD@HOST:587")
    ] = ""
    mail_from: str = ""

    # Chat
    chat_ttl: Lifetime = timedelta(hours=24)

    # Passed by `spotter dev` on the command line, and never read from the environment.
    dev_folder: Path | None = None

    @property
    def base_url(self) -> str:
        """Where links in mail point."""
        return self.public_base_url[0].rstrip("/")
