"""The fields of a point, as a phone reports it."""

from typing import Annotated

from msgspec import Meta

Latitude = Annotated[float, Meta(ge=-90, le=90)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]
# The radius of the fix, in metres.
Accuracy = Annotated[float, Meta(ge=0, le=1_000_000)]
