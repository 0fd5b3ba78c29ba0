"""What may be said of an exercise, by its owner or by the operator."""

from typing import Annotated

from msgspec import Meta

from handlers.core.fields import ONE_LINE, matching
from storage.training.exercises import Muscle

Muscles = Annotated[list[Muscle], Meta(max_length=10)]
Aliases = Annotated[list[Annotated[str, Meta(max_length=50), ONE_LINE]], Meta(max_length=5)]
Description = Annotated[str, Meta(max_length=1000)]
Instructions = Annotated[str, Meta(max_length=4000)]
Link = Annotated[
    str,
    Meta(max_length=2048),
    matching(
        r'^https?://[^\x00-\x20<>"\\/?#@]+([/?#][^\x00-\x20<>"\\]*)?$',
        "an http:// or https:// URL without a password",
    ),
]
Piece = Annotated[str, matching("^[a-z][a-z0-9_]{0,39}$", "a piece of equipment, such as dip_bars")]
Pieces = Annotated[list[Piece], Meta(max_length=100)]
LanguageTag = Annotated[
    str, matching("^[A-Za-z]{2,3}([-_][A-Za-z0-9]{1,8}){0,5}$", "a language, such as es or pt-BR")
]
