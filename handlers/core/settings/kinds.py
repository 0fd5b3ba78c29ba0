"""The kinds of value that settings share. A description completes the words "Set it to …"."""

from datetime import timedelta
from typing import Annotated

from msgspec import Meta

Flag = Annotated[bool, Meta(description="true or false")]
Count = Annotated[int, Meta(ge=1, description="a whole number from 1 up")]
Duration = Annotated[timedelta, Meta(description="a duration such as 90m, 24h or 7d")]
Lifetime = Annotated[timedelta | None, Meta(description="a duration such as 24h or 7d, or off")]
Url = Annotated[str, Meta(pattern=r"^https?://\S+$", description="a URL with http:// or https://")]
Origins = Annotated[
    tuple[Annotated[str, Meta(pattern=r"^[a-z][a-z0-9+.-]*://[^/?#@\s]+/?$")], ...],
    Meta(description="one origin such as https://api.example.com, or several with commas"),
]
