"""What a geocoder finds."""

from storage.records import Record


class Place(Record):
    name: str
    lat: float
    lon: float
